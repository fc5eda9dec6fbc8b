#include "accuracy/estimate.hpp"

#include "accuracy/judgement.hpp"
#include "accuracy/shadow.hpp"
#include "accuracy/watched_points.hpp"
#include "observables/figure_changes.hpp"

namespace metavie {
namespace {

/// A solution and its shadow have the same error from their radiators, so their difference is right to this share.
constexpr double loose_radiators = 0.03;

Finding finding_between(const System& system, const Observation& seen, const Observation& of_shadow,
                        const WatchedPoints& points) {
  double powers = 0, near = 0, outer = 0;
  for (const auto& [name, change, point] : changes_between(seen, of_shadow)) {
    double& worst = !point ? powers : *point < std::ssize(points.near) ? near : outer;
    worst = std::max(worst, error_for(change, system.model.budget));
  }
  // One rank's figures decide, so that rounding cannot part the ranks.
  return {system.world.max(powers),
          points.are_left_out ? std::numeric_limits<double>::quiet_NaN() : system.world.max(near),
          system.world.max(points.outer.empty() ? near : outer)};
}

/// For each shadow and incidence, on all that does not depend on the case's outputs.
std::vector<std::vector<Finding>> findings_of(Case problem, const System& system, const Solution& solution,
                                              std::span<const Solution> shadows, const WatchedPoints& points) {
  // The watched atoms' full currents take much memory for each column.
  constexpr Index columns_at_once = 128;
  const std::vector<Incidence> waves = problem.incidences;
  problem.outputs = {};
  problem.outputs.points = points.near;
  std::ranges::copy(points.outer, std::back_inserter(problem.outputs.points));
  std::vector<std::vector<Finding>> all(shadows.size());
  for (const Range some : batches_of(std::ssize(waves), columns_at_once / (1 + std::ssize(shadows)))) {
    problem.incidences.clear();
    for (size_t i = 0; i <= shadows.size(); ++i)
      problem.incidences.insert(problem.incidences.end(), waves.begin() + some.begin, waves.begin() + some.end);
    const std::vector<Observation> seen =
        glance(system.world, problem, system.model, system.responses, side_by_side(solution, shadows, indices_of(some)),
               is_large_array(system.model) ? loose_radiators : 0);
    for (Index column = some.size(); column < std::ssize(seen); ++column)
      all[column / some.size() - 1].push_back(
          finding_between(system, seen[column % some.size()], seen[column], points));
  }
  return all;
}

/// For each incidence, the error that the powers would have if the shadow's change of the whole solution were all in
/// its size. The modes that are left out need not act in the phase of their stand-ins.
Vector errors_in_any_phase(const System& system, const Solution& solution, const Solution& shadow) {
  const ComplexMatrix& y = solution.amplitudes;
  ComplexMatrix sums(2, y.cols());
  sums << y.conjugate().cwiseProduct(shadow.amplitudes - y).colwise().sum(), y.colwise().squaredNorm().cast<Complex>();
  system.world.sum_in_place(sums);
  Vector errors(y.cols());
  for (Index w = 0; w < y.cols(); ++w)
    errors[w] =
        system.world.max(error_for(sums(0, w) == 0.0 ? 0 : 2 * std::abs(sums(0, w) / sums(1, w)), system.model.budget));
  return errors;
}

void raise_powers(std::vector<Finding>& findings, const Vector& errors) {
  for (Index w = 0; w < errors.size(); ++w) findings[w].of_powers = std::max(findings[w].of_powers, errors[w]);
}

Matrix by_family(const System& system, const Matrix& by_place) {
  Matrix sums = Matrix::Zero(system.model.families.count(), by_place.cols());
  for (Index place = 0; place < by_place.rows(); ++place)
    sums.row(static_cast<Index>(system.model.family_of_atom[system.atoms[place]])) += by_place.row(place);
  system.world.sum_in_place(sums);
  return sums;
}

/// It takes an iteration of its own, so it is left out where even all causes together would not matter.
void add_compression_in_any_phase(Estimate& estimate, const Case& problem, const System& system,
                                  const Solution& solution) {
  const Vector of_all = errors_in_any_phase(system, solution, estimate.shadow);
  Indices waves = indices_of({0, of_all.size()});
  std::erase_if(waves, [&](Index w) { return !(of_all[w] > problem.accuracy / 2); });
  if (waves.empty()) return;
  const Solution some = only_incidences(solution, waves);
  Vector errors = Vector::Zero(of_all.size());
  errors(waves) = errors_in_any_phase(
      system, some, shadow_for(system, some, picked(problem.incidences, waves), std::array{Cause::compression}));
  raise_powers(estimate.findings, errors);
}

/// For the incidences that want refinement.
void add_blame(Estimate& estimate, const Case& problem, const System& system, const Solution& solution,
               const WatchedPoints& points, Gradients* gradients) {
  Indices waves = indices_of({0, std::ssize(estimate.findings)});
  std::erase_if(waves, [&](Index w) { return !wants_refinement(estimate.findings[w], problem.accuracy); });
  if (waves.empty()) return;
  Case narrowed = problem;
  narrowed.incidences = picked(problem.incidences, waves);
  const Solution some = only_incidences(solution, waves);
  const Defects defects = defects_of(system, some, narrowed.incidences);
  const std::vector<Solution> shadows = shadows_of(system, some, defects);
  const auto compression = static_cast<size_t>(Cause::compression);
  std::vector<std::vector<Finding>> by_cause = findings_of(std::move(narrowed), system, some, shadows, points);
  raise_powers(by_cause[compression], errors_in_any_phase(system, some, shadows[compression]));
  for (size_t cause = 0; cause < defects.size(); ++cause) {
    if (gradients != nullptr) gradients->add_errors(by_cause[cause], shadows[cause], waves, {&all_causes[cause], 1});
    for (size_t i = 0; i < waves.size(); ++i)
      estimate.findings[waves[i]].by_cause.push_back(by_cause[cause][i].worst());
    Matrix& blame =
        estimate.blame.emplace_back(Matrix::Zero(system.model.families.count(), solution.amplitudes.cols()));
    blame(Eigen::all, waves) = by_family(system, defects[cause].blame);
  }
}

}  // namespace

Estimate estimate_error(const Case& problem, const System& system, const Solution& solution, Gradients* gradients) {
  Estimate estimate{shadow_for(system, solution, problem.incidences, all_causes), {}, {}};
  const WatchedPoints points = watched_points(problem, system, solution, estimate.shadow);
  estimate.findings = findings_of(problem, system, solution, {&estimate.shadow, 1}, points).front();
  add_compression_in_any_phase(estimate, problem, system, solution);
  if (gradients != nullptr)
    gradients->add_errors(estimate.findings, estimate.shadow, indices_of({0, std::ssize(problem.incidences)}),
                          all_causes);
  add_blame(estimate, problem, system, solution, points, gradients);
  return estimate;
}

}  // namespace metavie
