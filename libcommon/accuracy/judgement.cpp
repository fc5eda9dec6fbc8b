#include "accuracy/judgement.hpp"

#include "accuracy/watched_points.hpp"
#include "observables/figure_changes.hpp"

namespace metavie {
namespace {

constexpr double safety = 1.5;
/// The sums that make the outputs are the same for a solution and its shadow, and a few times as good as their
/// tolerance.
constexpr double error_per_outputs = 0.2;
/// A few figures may all miss an error by chance, so the watched field always counts for this much.
constexpr double least_near_field_share = 0.3;

}  // namespace

double error_for(double change, const ErrorBudget& budget) {
  return std::isnan(change) ? std::numeric_limits<double>::infinity()
                            : safety * change + error_per_outputs * budget.outputs();
}

Verdict with_balance(Verdict verdict, const Observation& seen) {
  const CrossSections& found = seen.cross_sections;
  // A power that is not a number must not pass for accurate. One of 0 has no balance, and nothing to be wrong in.
  const double imbalance =
      std::isfinite(seen.cell ? seen.energy_balance() : found.extinction + found.absorption + found.scattering)
          ? std::abs(seen.energy_balance())
          : std::numeric_limits<double>::infinity();
  if (imbalance > verdict.error) std::tie(verdict.error, verdict.figure) = std::pair(imbalance, "energy_balance");
  return verdict;
}

std::vector<Verdict> judge(const Communicator& world, const Case& problem, const Model& model,
                           const Responses& responses, const std::vector<Observation>& seen, const Solution& shadow,
                           const std::vector<Finding>& findings) {
  const std::vector<Observation> other = observe(world, problem, model, responses, shadow, &seen);
  // The samples of a grid are too many to take twice, and those that are promised are no worse off than the watched.
  const std::vector<Grid>& grids = problem.outputs.grids;
  const double wavelength = model.wavelength();
  const bool has_near_grid =
      std::ranges::any_of(grids, [&](const Grid& grid) { return is_near_atoms(problem, wavelength, grid.bounds()); });
  std::vector<Verdict> verdicts;
  for (size_t w = 0; w < seen.size(); ++w) {
    Verdict worst{0, "", std::vector<double>(problem.outputs.points.size())};
    const auto consider = [&](double error, const std::string& figure) {
      if (error > worst.error) std::tie(worst.error, worst.figure) = std::pair(error, figure);
    };
    for (const auto& [name, change, point] : changes_between(seen[w], other[w])) {
      const double error = error_for(change, model.budget);
      if (point) worst.at_points[*point] = std::max(worst.at_points[*point], error);
      if (!point || (error > worst.error && is_promised(model, problem.outputs.points[*point]))) consider(error, name);
    }
    // The first is mostly one of the figures above, found less closely.
    if (findings[w].of_powers > 1.05 * worst.error) consider(findings[w].of_powers, "powers");
    consider(findings[w].of_gradient, "gradient");
    consider((grids.empty() ? least_near_field_share : 1) * findings[w].of_watched_field, "near field");
    if (has_near_grid) consider(findings[w].of_near_field, "near field");
    verdicts.push_back(with_balance(std::move(worst), seen[w]));
  }
  // A run's Jones matrix is no better than its partner's solution.
  const std::vector<Verdict> own = verdicts;
  for (size_t w = 0; w < verdicts.size(); ++w) {
    if (const Index partner = problem.incidences[w].partner; partner >= 0 && own[partner].error > 1.05 * own[w].error)
      std::tie(verdicts[w].error, verdicts[w].figure) = std::pair(own[partner].error, "jones");
  }
  return verdicts;
}

}  // namespace metavie
