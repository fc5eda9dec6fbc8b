#include "accuracy.hpp"

#include <fmt/core.h>
#include <nlohmann/json.hpp>
#include "accuracy/judgement.hpp"
#include "artifacts/estimate_file.hpp"
#include "artifacts/format_1.hpp"

namespace metavie {
namespace {

nlohmann::json error_json(const Verdict& verdict, const Finding& finding, const RefinementLog& log) {
  nlohmann::json error{{"figure", verdict.figure}, {"near_field", finding.of_near_field}, {"refinements", log.steps}};
  for (size_t cause = 0; cause < finding.by_cause.size(); ++cause)
    error["sources"][cause_names[cause]] = finding.by_cause[cause];
  return error;
}

void add_points_errors(const StageRun& run, const Incidence& source, const Verdict& verdict, nlohmann::json& points) {
  for (size_t i = 0; i < verdict.at_points.size(); ++i) points[i]["error_estimate"] = verdict.at_points[i];
  const auto worst = std::ranges::max_element(verdict.at_points);
  if (worst == verdict.at_points.end() || *worst <= std::max(verdict.error, run.problem.accuracy)) return;
  warn(run.world,
       fmt::format(
           "incidence {}: the field at outputs.points[{}] may be off by {:.2g} of its size; `accuracy` holds only "
           "from a tenth of a wavelength outside the atoms, and a tighter one helps here too",
           source.name, worst - verdict.at_points.begin(), 2 * *worst));
}

}  // namespace

void add_accuracy(const StageRun& run, const Model& model, const Responses& responses, const Solution& solution,
                  const std::vector<Observation>& observations, nlohmann::json& runs) {
  const Case& problem = run.problem;
  const h5::InputFile& file = run.input(Stage::solve);
  std::optional<StoredEstimate> stored;
  std::vector<Verdict> verdicts;
  if (file.contains("estimate")) {
    stored = read_estimate(run.world, file, solution);
    verdicts = judge(run.world, problem, model, responses, observations, stored->shadow, stored->findings);
  } else {
    report(run.world,
           "note: the solution is of format 1, so its error is estimated from a lone atom; solve again for a better "
           "estimate");
    for (const Observation& seen : observations)
      verdicts.push_back(
          with_balance({format_1_error(run, model, solution, std::ssize(verdicts)), "all"}, seen.cross_sections));
  }
  for (size_t w = 0; w < verdicts.size(); ++w) {
    const auto& [error, figure, at_points] = verdicts[w];
    add_points_errors(run, problem.incidences[w], verdicts[w], runs[w]["points"]);
    runs[w].update(
        {{"error_estimate", error}, {"accuracy_met", solution.convergence[w].converged && error <= problem.accuracy}});
    if (stored) runs[w]["error"] = error_json(verdicts[w], stored->findings[w], stored->log);
    if (error <= problem.accuracy) continue;
    const std::string limit =
        stored && !stored->log.limit.empty()
            ? stored->log.limit
            : "solve refines only for the powers and a few samples of the field; ask for a tighter accuracy";
    if (stored) runs[w]["error"]["limit"] = limit;
    warn(run.world, fmt::format("incidence {}: the estimated error, {:.2g} in {}, exceeds the accuracy, {}: {}",
                                problem.incidences[w].name, error, figure, problem.accuracy, limit));
  }
}

}  // namespace metavie
