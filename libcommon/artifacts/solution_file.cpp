#include "artifacts/solution_file.hpp"

#include <fmt/format.h>

namespace metavie {
namespace {

constexpr std::array change_names{"estimate/absorbed", "estimate/emitted"};
/// A finding is stored as its four errors, and then one for each cause, or not a number.
constexpr Index errors_of_run = 4 + all_causes.size();

template <class Part>
void write_rows(h5::OutputFile& file, const std::string& name, Index waves, std::span<const SolvedPoint> points,
                const Part& part_of) {
  using Scalar = typename std::decay_t<decltype(part_of(points[0]))>::Scalar;
  std::vector<Scalar> entries;
  for (const SolvedPoint& point : points)
    std::ranges::copy(part_of(point).template reshaped<Eigen::RowMajor>(), std::back_inserter(entries));
  file.write_joined<Scalar>(name, entries, {waves});
}

void write_atoms(h5::OutputFile& file, const Model& model, const Responses& responses,
                 std::span<const SolvedPoint> points) {
  Indices atoms, modes, keys;
  std::vector<double> positions;
  for (const SolvedPoint& point : points) {
    std::ranges::copy(point.solution.modes, std::back_inserter(modes));
    for (const Index own : point.solution.atoms) {
      const Index atom = own + (model.array.scenes.empty() ? 0 : model.array.scenes[point.place].atoms.begin);
      atoms.push_back(own);
      keys.push_back(responses[model.family_of_atom[atom]].key);
      std::ranges::copy(model.array.atoms[atom].position, std::back_inserter(positions));
    }
  }
  file.write_joined<Index>("atoms", atoms);
  file.write_joined<Index>("modes", modes);
  file.write_joined<Index>("response_keys", keys);
  file.write_joined<double>("positions", positions, {3});
}

void write_runs(h5::OutputFile& file, std::span<const SolvedPoint> points) {
  Indices places, refinements, converged, steps;
  std::vector<double> residuals, histories, errors, powers, shadow_powers;
  for (const auto& [place, solution, shadow, findings, refined, gradients] : points) {
    places.push_back(place);
    refinements.push_back(refined);
    std::ranges::copy(solution.mutual_power, std::back_inserter(powers));
    std::ranges::copy(shadow.mutual_power, std::back_inserter(shadow_powers));
    for (const Convergence& state : solution.convergence) {
      converged.push_back(state.converged ? 1 : 0);
      steps.push_back(std::ssize(state.history));
      residuals.insert(residuals.end(), {state.residual, state.preconditioned_residual});
      std::ranges::copy(state.history, std::back_inserter(histories));
    }
    for (const Finding& finding : findings) {
      errors.insert(errors.end(),
                    {finding.of_powers, finding.of_near_field, finding.of_watched_field, finding.of_gradient});
      for (size_t cause = 0; cause < all_causes.size(); ++cause)
        errors.push_back(finding.by_cause.empty() ? std::numeric_limits<double>::quiet_NaN() : finding.by_cause[cause]);
    }
  }
  file.write_joined<Index>("points/place", places);
  file.write_joined<Index>("points/refinements", refinements);
  file.write_joined<Index>("runs/converged", converged);
  file.write_joined<double>("runs/residuals", residuals, {2});
  file.write_joined<Index>("runs/history_length", steps);
  file.write_joined<double>("runs/histories", histories);
  file.write_joined<double>("runs/errors", errors, {errors_of_run});
  file.write_joined<double>("mutual_power", powers);
  file.write_joined<double>("estimate/mutual_power", shadow_powers);
}

template <class T>
std::vector<T> items_in(const std::vector<T>& all, Range some) {
  return all.empty() ? all : picked(all, indices_of(some));
}

}  // namespace

void write_solutions(const Communicator& world, h5::OutputFile& file, const Model& model, const Responses& responses,
                     std::span<const SolvedPoint> points, const RefinementLog& log) {
  const bool is_bundle = model.array.scenes.size() > 1;
  const auto waves = static_cast<Index>(world.max(points.empty() ? 0 : static_cast<double>(points[0].findings.size())));
  write_atoms(file, model, responses, points);
  write_rows(
      file, "amplitudes", waves, points, [](const SolvedPoint& one) -> auto& { return one.solution.amplitudes; });
  write_rows(
      file, "coupled", waves, points, [](const SolvedPoint& one) -> auto& { return one.solution.coupled; });
  write_rows(
      file, "estimate/amplitudes", waves, points,
      [](const SolvedPoint& one) -> auto& { return one.shadow.amplitudes; });
  write_rows(
      file, "estimate/coupled", waves, points, [](const SolvedPoint& one) -> auto& { return one.shadow.coupled; });
  for (size_t form = 0; form < change_names.size(); ++form)
    write_rows(
        file, change_names[form], waves,
        points, [form](const SolvedPoint& one) -> auto& { return one.shadow.own_changes.value().powers[form]; });
  write_runs(file, points.first(is_bundle || world.is_root() ? points.size() : 0));
  if (!is_bundle && points[0].gradients.size() > 0) file.write_matrix("gradients", points[0].gradients);
  file.write_value("metrics", is_bundle ? "" : points[0].solution.metrics);
  for (size_t i = 0; i < log.steps.size(); ++i)
    file.write_value(fmt::format("estimate/refinements/{}", i), log.steps[i]);
  file.write_value("estimate/limit", log.limit);
}

StoredSolutions::StoredSolutions(const h5::InputFile& file, const Model& model)
    : file_(file),
      waves_(file.shape(file.contains("modes") ? "amplitudes" : "coefficients")[1]),
      atoms_(file.read_vector<Index>("atoms")),
      stored_place_(std::max<size_t>(1, model.array.scenes.size()), 0),
      first_atom_{0, std::ssize(atoms_)},
      mutual_powers_{file.read_vector<double>("mutual_power"), {}} {
  if (file.contains("modes")) {
    modes_ = file.read_vector<Index>("modes");
    read_runs();
    const auto places = file.read_vector<Index>("points/place");
    first_atom_.resize(places.size() + 1);
    for (size_t i = 0; i < places.size() && places.size() > 1; ++i) {
      stored_place_[places[i]] = static_cast<Index>(i);
      first_atom_[i + 1] = first_atom_[i] + model.array.scenes[places[i]].atoms.size();
    }
  }
  while (modes_.size() < atoms_.size()) modes_.push_back(model.unknowns_of(atoms_[modes_.size()]));
  first_mode_ = offsets_of(modes_);
  while (std::ssize(convergence_) < waves_) {
    const std::string group = fmt::format("incidences/{}", convergence_.size());
    convergence_.push_back({file.read_value<Index>(group + "/converged") != 0,
                            file.read_value<double>(group + "/residual"),
                            file.read_vector<double>(group + "/residual_history"),
                            file.read_value<double>(group + "/preconditioned_residual")});
  }
}

void StoredSolutions::read_runs() {
  refinements_ = file_.read_vector<Index>("points/refinements");
  mutual_powers_[1] = file_.read_vector<double>("estimate/mutual_power");
  const Indices converged = file_.read_vector<Index>("runs/converged"),
                first = offsets_of(file_.read_vector<Index>("runs/history_length"));
  const auto histories = file_.read_vector<double>("runs/histories");
  const Matrix residuals = file_.read_matrix<double>("runs/residuals"),
               errors = file_.read_matrix<double>("runs/errors");
  for (Index run = 0; run < errors.cols(); ++run) {
    convergence_.push_back(
        {converged[run] != 0, residuals(0, run), items_in(histories, {first[run], first[run + 1]}), residuals(1, run)});
    Finding& finding = findings_.emplace_back(Finding{errors(0, run), errors(1, run), errors(2, run), errors(3, run)});
    if (!std::isnan(errors(4, run))) finding.by_cause.assign(errors.col(run).begin() + 4, errors.col(run).end());
  }
  log_.limit = file_.read_value<std::string>("estimate/limit");
  const auto next_step = [&] { return fmt::format("estimate/refinements/{}", log_.steps.size()); };
  while (file_.contains(next_step())) log_.steps.push_back(file_.read_value<std::string>(next_step()));
}

SolvedPoint StoredSolutions::point(const Communicator& sharing, Index place) const {
  const Index stored = stored_place_[place], start = first_atom_[stored];
  const Range share = sharing.share(first_atom_[stored + 1] - start), mine{start + share.begin, start + share.end};
  const Range rows{first_mode_[mine.begin], first_mode_[mine.end]}, runs{stored * waves_, (stored + 1) * waves_};
  const bool has_modes = !findings_.empty();
  SolvedPoint point{
      place,
      {items_in(atoms_, mine), items_in(modes_, mine),
       read_by_incidence<Complex>(file_, has_modes ? "amplitudes" : "coefficients", rows),
       has_modes ? read_by_incidence<Complex>(file_, "coupled", rows) : ComplexMatrix(), items_in(convergence_, runs),
       file_.read_value<std::string>("metrics"), items_in(mutual_powers_[0], runs)}};
  if (!has_modes) return point;
  point.shadow = {point.solution.atoms,
                  point.solution.modes,
                  read_by_incidence<Complex>(file_, "estimate/amplitudes", rows),
                  read_by_incidence<Complex>(file_, "estimate/coupled", rows),
                  point.solution.convergence,
                  {},
                  items_in(mutual_powers_[1], runs),
                  OwnChanges{Matrix::Ones(3, waves_),
                             {read_by_incidence<double>(file_, change_names[0], mine),
                              read_by_incidence<double>(file_, change_names[1], mine)}}};
  point.findings = items_in(findings_, runs);
  point.refinements = refinements_[stored];
  if (file_.contains("gradients")) point.gradients = file_.read_matrix<double>("gradients");
  return point;
}

}  // namespace metavie
