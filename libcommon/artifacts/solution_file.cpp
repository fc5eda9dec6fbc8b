#include "artifacts/solution_file.hpp"

#include <fmt/core.h>

namespace metavie {
namespace {

using Place = std::array<double, 3>;

ComplexMatrix carried_over(const h5::InputFile& file, const System& system) {
  const auto atoms = file.read_vector<Index>("atoms"), keys = file.read_vector<Index>("response_keys");
  const Indices first = offsets_of(file.read_vector<Index>("modes"));
  const auto positions = file.read_matrix<double>("positions");
  std::map<Place, Index> by_place;
  std::map<Index, Index> by_number;
  for (Index i = 0; i < std::ssize(atoms); ++i) {
    by_place[{positions(0, i), positions(1, i), positions(2, i)}] = i;
    if (std::ssize(atoms) == system.model.atom_count()) by_number[atoms[i]] = i;
  }
  const Indices own_first = offsets_of(system.modes);
  ComplexMatrix guess = ComplexMatrix::Zero(own_first.back(), file.shape("amplitudes")[1]);
  for (size_t i = 0; i < system.atoms.size(); ++i) {
    const Index atom = system.atoms[i];
    const Vec3& r = system.model.array.atoms[atom].position;
    const Place place{r.x(), r.y(), r.z()};
    const Index old = by_place.contains(place) ? by_place[place] : by_number.contains(atom) ? by_number[atom] : -1;
    if (old < 0 || keys[old] != system.responses[system.model.family_of_atom[atom]].key) continue;
    const Index count = std::min(system.modes[i], first[old + 1] - first[old]);
    guess.middleRows(own_first[i], count) =
        read_by_incidence<Complex>(file, "amplitudes", {first[old], first[old] + count});
  }
  return guess;
}

}  // namespace

void write_solution(h5::OutputFile& file, const Model& model, const Responses& responses, const Solution& solution) {
  Indices keys;
  std::vector<double> positions;
  for (const Index atom : solution.atoms) {
    keys.push_back(responses[model.family_of_atom[atom]].key);
    positions.insert(positions.end(), model.array.atoms[atom].position.begin(), model.array.atoms[atom].position.end());
  }
  file.write_joined<Index>("atoms", solution.atoms);
  file.write_joined<Index>("modes", solution.modes);
  file.write_joined<Index>("response_keys", keys);
  file.write_joined<double>("positions", positions, {3});
  write_by_incidence(file, "amplitudes", solution.amplitudes);
  write_by_incidence(file, "coupled", solution.coupled);
  file.write_vector("mutual_power", solution.mutual_power);
  file.write_value("metrics", solution.metrics);
  for (size_t w = 0; w < solution.convergence.size(); ++w) {
    const std::string group = fmt::format("incidences/{}", w);
    file.write_value(group + "/converged", static_cast<Index>(solution.convergence[w].converged));
    file.write_value(group + "/residual", solution.convergence[w].residual);
    file.write_value(group + "/preconditioned_residual", solution.convergence[w].preconditioned_residual);
    file.write_vector(group + "/residual_history", solution.convergence[w].history);
  }
}

Solution read_solution(const Communicator& world, const h5::InputFile& file, const Model& model) {
  const bool has_modes = file.contains("modes");
  const auto atoms = file.read_vector<Index>("atoms");
  Indices modes = has_modes ? file.read_vector<Index>("modes") : Indices{};
  while (modes.size() < atoms.size()) modes.push_back(model.unknowns_of(atoms[modes.size()]));
  const Indices first = offsets_of(modes);
  const Range mine = world.share(std::ssize(atoms)), rows{first[mine.begin], first[mine.end]};
  Solution solution{picked(atoms, indices_of(mine)),
                    picked(modes, indices_of(mine)),
                    read_by_incidence<Complex>(file, has_modes ? "amplitudes" : "coefficients", rows),
                    has_modes ? read_by_incidence<Complex>(file, "coupled", rows) : ComplexMatrix(),
                    {},

                    file.read_value<std::string>("metrics"),
                    file.read_vector<double>("mutual_power")};
  for (Index w = 0; w < solution.amplitudes.cols(); ++w) {
    const std::string group = fmt::format("incidences/{}", w);
    solution.convergence.push_back({file.read_value<Index>(group + "/converged") != 0,
                                    file.read_value<double>(group + "/residual"),
                                    file.read_vector<double>(group + "/residual_history"),
                                    file.read_value<double>(group + "/preconditioned_residual")});
  }
  return solution;
}

std::optional<Guess> guess_from_last_solution(const StageRun& run, const System& system) {
  const std::optional<Artifact> last = run.last_output();
  if (!last) return {};
  return Guess{carried_over(last->file, system), last->header.checksum};
}

}  // namespace metavie
