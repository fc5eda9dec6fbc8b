#include "accuracy/estimate.hpp"

#include "accuracy/judgement.hpp"
#include "accuracy/shadow.hpp"
#include "accuracy/watched_points.hpp"

namespace metavie {
namespace {

/// Compares shadows with their solution, on all that does not depend on the case's outputs.
class Watch {
 public:
  Watch(Case problem, const System& system, const Solution& solution, std::vector<Vec3> points)
      : problem_(std::move(problem)), system_(system) {
    problem_.outputs = {};
    problem_.outputs.far_field = {3, 4, {}};
    problem_.outputs.points = std::move(points);
    seen_ = observe(system.world, problem_, system.model, system.responses, solution);
  }

  [[nodiscard]] std::vector<Finding> findings(const Solution& shadow) const {
    const std::vector<Observation> other = observe(system_.world, problem_, system_.model, system_.responses, shadow);
    std::vector<Finding> found(seen_.size());
    for (size_t w = 0; w < found.size(); ++w) {
      for (const auto& [name, change] : changes_between(seen_[w], other[w], problem_.incidences[w])) {
        double& worst = name.starts_with("E") ? found[w].of_near_field : found[w].of_powers;
        worst = std::max(worst, error_for(change, system_.model.budget));
      }
      // One rank's figures decide, so that rounding cannot part the ranks.
      found[w] = {system_.world.max(found[w].of_powers), system_.world.max(found[w].of_near_field)};
    }
    return found;
  }

 private:
  Case problem_;
  const System& system_;
  std::vector<Observation> seen_;
};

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
  Defect all = defects.front();
  for (size_t cause = 1; cause < defects.size(); ++cause) all += defects[cause];
  Estimate estimate{shadow_of(system, solution, all), {}, {}};
  const Watch watch(problem, system, solution, watched_points(system, solution, estimate.shadow));
  estimate.findings = watch.findings(estimate.shadow);
  if (!getenv("BLAME") && !wants_refinement(std::ranges::max(estimate.findings, {}, &Finding::worst), problem.accuracy)) return estimate;
  for (const Defect& defect : defects) {
    const std::vector<Finding> alone = watch.findings(shadow_of(system, solution, defect));
    for (size_t w = 0; w < alone.size(); ++w) estimate.findings[w].by_cause.push_back(alone[w].worst());
    estimate.blame.push_back(by_family(system, defect.blame));
  }
  return estimate;
}

}  // namespace metavie
