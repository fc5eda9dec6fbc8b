#include "accuracy/judgement.hpp"

namespace metavie {
namespace {

constexpr double safety = 1.5;
/// The sums that make the outputs are the same for a solution and its shadow, and a few times as good as their tolerance.
constexpr double error_per_outputs = 0.3;
/// A few figures may all miss an error by chance, so the watched field always counts for this much.
constexpr double least_near_field_share = 0.3;

}  // namespace

std::vector<FigureChange> changes_between(const Observation& a, const Observation& b, const Incidence& source) {
  const auto rel = [](double x, double y) { return x == y ? 0 : std::abs(y / x - 1); };
  std::vector<FigureChange> all{{"extinction", rel(a.cross_sections.extinction, b.cross_sections.extinction)},
  {"absorption", rel(a.cross_sections.absorption, b.cross_sections.absorption)},{"scattering", rel(a.cross_sections.scattering, b.cross_sections.scattering)}};
  if (a.purcell_factor) all.push_back({"purcell", rel(*a.purcell_factor, *b.purcell_factor)});
  for (Index i = 0; i < a.electric.rows(); ++i) all.push_back({"E", (a.electric.row(i) - b.electric.row(i)).norm() / (2 * std::max(a.electric.row(i).norm(), source.source == Source::dipole ? 0.0 : 1.0))});
  return all;
}

double error_for(double change, const ErrorBudget& budget) {
  return std::isnan(change) ? std::numeric_limits<double>::infinity() : safety * change + error_per_outputs * budget.outputs();
}

Verdict with_balance(Verdict verdict, const CrossSections& found) {
  // A power that is not a number must not pass for accurate. One of 0 has no balance, and nothing to be wrong in.
  if (!std::isfinite(found.extinction + found.absorption + found.scattering))
    return {std::numeric_limits<double>::infinity(), "energy_balance"};
  const double imbalance = std::abs(found.energy_balance());
  return imbalance > verdict.error ? Verdict{imbalance, "energy_balance"} : std::move(verdict);
}

std::vector<Verdict> judge(const Communicator& world, const Case& problem, const Model& model, const Responses& responses,
                           const std::vector<Observation>& seen, const Solution& shadow, const std::vector<Finding>& findings) {
  const std::vector<Observation> other = observe(world, problem, model, responses, shadow);
  // The samples of a grid are too many to take twice, and none outside the atoms' skin is worse than the watched ones.
  const double near_field_share = problem.outputs.grids.empty() ? least_near_field_share : 1;
  std::vector<Verdict> verdicts;
  for (size_t w = 0; w < seen.size(); ++w) {
    Verdict worst{near_field_share * findings[w].of_near_field, "near field"};
    for (const auto& [name, change] : changes_between(seen[w], other[w], problem.incidences[w])) {
      if (const double error = error_for(change, model.budget); error > worst.error) worst = {error, name};
    }
    verdicts.push_back(with_balance(worst, seen[w].cross_sections));
  }
  return verdicts;
}

}  // namespace metavie
