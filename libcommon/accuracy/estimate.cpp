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
  return {system.world.max(powers), system.world.max(near), system.world.max(points.outer.empty() ? near : outer)};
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
        glance(system.world, problem, system.model, system.responses, side_by_side(solution, shadows, some),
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

}  // namespace

Estimate estimate_error(const Case& problem, const System& system, const Solution& solution) {
  const auto shadow_of = [&](std::span<const Cause> causes) {
    const Defect defect = defect_of(system, solution, problem.incidences, causes);
    return std::move(shadows_of(system, solution, {&defect, 1}).front());
  };
  Estimate estimate{shadow_of(all_causes), {}, {}};
  const WatchedPoints points = watched_points(problem, system, solution, estimate.shadow);
  estimate.findings = findings_of(problem, system, solution, {&estimate.shadow, 1}, points).front();
  // It takes an iteration of its own, so it is left out where even all causes together would not matter.
  if (errors_in_any_phase(system, solution, estimate.shadow).maxCoeff() > problem.accuracy / 2)
    raise_powers(estimate.findings, errors_in_any_phase(system, solution, shadow_of(std::array{Cause::compression})));
  if (!wants_refinement(std::ranges::max(estimate.findings, {}, &Finding::worst), problem.accuracy)) return estimate;

  const Defects defects = defects_of(system, solution, problem.incidences);
  const std::vector<Solution> shadows = shadows_of(system, solution, defects);
  const auto compression = static_cast<size_t>(Cause::compression);
  std::vector<std::vector<Finding>> by_cause = findings_of(problem, system, solution, shadows, points);
  raise_powers(by_cause[compression], errors_in_any_phase(system, solution, shadows[compression]));
  for (size_t cause = 0; cause < defects.size(); ++cause) {
    for (size_t w = 0; w < estimate.findings.size(); ++w)
      estimate.findings[w].by_cause.push_back(by_cause[cause][w].worst());
    estimate.blame.push_back(by_family(system, defects[cause].blame));
  }
  return estimate;
}

}  // namespace metavie
