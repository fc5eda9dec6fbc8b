#include "artifacts/estimate_file.hpp"

#include <fmt/core.h>
#include "artifacts/solution_file.hpp"

namespace metavie {
namespace {

constexpr std::array change_names{"estimate/absorbed", "estimate/emitted"};

}  // namespace

void write_estimate(h5::OutputFile& file, const Estimate& estimate, const RefinementLog& log) {
  const Solution& shadow = estimate.shadow;
  const OwnChanges& own = shadow.own_changes.value();
  write_by_incidence(file, "estimate/amplitudes", shadow.amplitudes);
  write_by_incidence(file, "estimate/coupled", shadow.coupled);
  for (size_t form = 0; form < change_names.size(); ++form)
    write_by_incidence(file, change_names[form], own.powers[form]);
  file.write_vector("estimate/mutual_power", shadow.mutual_power);
  for (size_t w = 0; w < estimate.findings.size(); ++w) {
    const auto& [of_powers, of_near_field, of_watched_field, by_cause] = estimate.findings[w];
    file.write_value(fmt::format("incidences/{}/error_of_powers", w), of_powers);
    file.write_value(fmt::format("incidences/{}/error_of_near_field", w), of_near_field);
    file.write_value(fmt::format("incidences/{}/error_of_watched_field", w), of_watched_field);
    file.write_vector(fmt::format("incidences/{}/error_by_cause", w), by_cause);
  }
  for (size_t i = 0; i < log.steps.size(); ++i)
    file.write_value(fmt::format("estimate/refinements/{}", i), log.steps[i]);
  file.write_value("estimate/limit", log.limit);
}

StoredEstimate read_estimate(const Communicator& world, const h5::InputFile& file, const Solution& solution) {
  const Indices first = offsets_of(file.read_vector<Index>("modes"));
  const Range mine = world.share(std::ssize(first) - 1), rows{first[mine.begin], first[mine.end]};
  const Index waves = solution.amplitudes.cols();
  StoredEstimate stored{solution, {}, {{}, file.read_value<std::string>("estimate/limit")}};
  stored.shadow.amplitudes = read_by_incidence<Complex>(file, "estimate/amplitudes", rows);
  stored.shadow.coupled = read_by_incidence<Complex>(file, "estimate/coupled", rows);
  stored.shadow.mutual_power = file.read_vector<double>("estimate/mutual_power");
  stored.shadow.own_changes = {
      Matrix::Ones(3, waves),
      {read_by_incidence<double>(file, change_names[0], mine), read_by_incidence<double>(file, change_names[1], mine)}};
  for (Index w = 0; w < waves; ++w) {
    stored.findings.push_back({file.read_value<double>(fmt::format("incidences/{}/error_of_powers", w)),
                               file.read_value<double>(fmt::format("incidences/{}/error_of_near_field", w)),
                               file.read_value<double>(fmt::format("incidences/{}/error_of_watched_field", w)),
                               file.read_vector<double>(fmt::format("incidences/{}/error_by_cause", w))});
  }
  const auto next_step = [&] { return fmt::format("estimate/refinements/{}", stored.log.steps.size()); };
  while (file.contains(next_step())) stored.log.steps.push_back(file.read_value<std::string>(next_step()));
  return stored;
}

}  // namespace metavie
