#include "accuracy/estimate.hpp"

#include "accuracy/judgement.hpp"
#include "accuracy/shadow.hpp"
#include "accuracy/watched_points.hpp"
#include "observables/figure_changes.hpp"

namespace metavie {
namespace {

/// For each shadow and incidence, on all that does not depend on the case's outputs.
std::vector<std::vector<Finding>> findings_of(Case problem, const System& system, const Solution& solution,
                                              std::span<const Solution> shadows, const std::vector<Vec3>& points) {
  const std::vector<Incidence> waves = problem.incidences;
  for (size_t i = 0; i < shadows.size(); ++i) std::ranges::copy(waves, std::back_inserter(problem.incidences));
  problem.outputs = {};
  problem.outputs.points = points;
  const std::vector<Observation> seen =
      glance(system.world, problem, system.model, system.responses, side_by_side(solution, shadows));
  std::vector<std::vector<Finding>> all(shadows.size());
  for (size_t column = waves.size(); column < seen.size(); ++column) {
    Finding found;
    for (const auto& [name, change, point] : changes_between(seen[column % waves.size()], seen[column])) {
      double& worst = point ? found.of_near_field : found.of_powers;
      worst = std::max(worst, error_for(change, system.model.budget));
    }
    // One rank's figures decide, so that rounding cannot part the ranks.
    all[column / waves.size() - 1].push_back(
        {system.world.max(found.of_powers), system.world.max(found.of_near_field)});
  }
  return all;
}

/// The modes that are left out need not act in the phase of their stand-ins. So the powers are taken to move as they
/// would if the shadow's change of the whole solution were all in its size.
void allow_for_any_phase(std::vector<Finding>& findings, const System& system, const Solution& solution,
                         const Solution& shadow) {
  const ComplexMatrix& y = solution.amplitudes;
  ComplexMatrix sums(2, y.cols());
  sums << y.conjugate().cwiseProduct(shadow.amplitudes - y).colwise().sum(), y.colwise().squaredNorm().cast<Complex>();
  system.world.sum_in_place(sums);
  for (Index w = 0; w < y.cols(); ++w) {
    const double change = sums(0, w) == 0.0 ? 0 : 2 * std::abs(sums(0, w) / sums(1, w));
    findings[w].of_powers = std::max(findings[w].of_powers, system.world.max(error_for(change, system.model.budget)));
  }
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
  const Defects defects = defects_of(system, solution, problem.incidences);
  const auto compression = static_cast<size_t>(Cause::compression);
  std::array sums{defects.front(), defects[compression]};
  for (const Defect& defect : std::span(defects).subspan(1)) sums.front() += defect;
  std::vector<Solution> shadows = shadows_of(system, solution, sums);
  const std::vector<Vec3> points = watched_points(system, solution, shadows.front());
  std::vector<Finding> findings = findings_of(problem, system, solution, std::span(shadows).first(1), points).front();
  allow_for_any_phase(findings, system, solution, shadows.back());
  Estimate estimate{std::move(shadows.front()), std::move(findings), {}};
  if (!getenv("BLAME") && !wants_refinement(std::ranges::max(estimate.findings, {}, &Finding::worst), problem.accuracy))
    return estimate;

  shadows = shadows_of(system, solution, defects);
  std::vector<std::vector<Finding>> by_cause = findings_of(problem, system, solution, shadows, points);
  allow_for_any_phase(by_cause[compression], system, solution, shadows[compression]);
  for (size_t cause = 0; cause < defects.size(); ++cause) {
    for (size_t w = 0; w < estimate.findings.size(); ++w)
      estimate.findings[w].by_cause.push_back(by_cause[cause][w].worst());
    estimate.blame.push_back(by_family(system, defects[cause].blame));
  }
  return estimate;
}

}  // namespace metavie
