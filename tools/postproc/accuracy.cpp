#include "accuracy.hpp"

#include "accuracy/estimate.hpp"
#include "platform/log.hpp"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

namespace metavie {
namespace {

nlohmann::json error_json(const Verdict& verdict, const Finding& finding, const std::vector<std::string>& steps) {
  nlohmann::json error{{"figure", verdict.figure}, {"near_field", finding.of_near_field}, {"refinements", steps}};
  if (finding.of_gradient > 0) error["gradient"] = finding.of_gradient;
  for (size_t cause = 0; cause < finding.by_cause.size(); ++cause)
    error["sources"][cause_names[cause]] = finding.by_cause[cause];
  return error;
}

void add_points_errors(const Communicator& comm, const Case& problem, size_t w, const Verdict& verdict,
                       nlohmann::json& points) {
  for (size_t i = 0; i < verdict.at_points.size(); ++i) points[i]["error_estimate"] = verdict.at_points[i];
  const auto worst = std::ranges::max_element(verdict.at_points);
  if (worst == verdict.at_points.end() || *worst <= std::max(verdict.error, problem.accuracy)) return;
  warn(comm, fmt::format("{}: the field at outputs.points[{}] may be off by {:.2g} of its size; `accuracy` holds only "
                         "from a tenth of a wavelength outside the atoms, and a tighter one helps here too",
                         describe_incidence(problem, w), worst - verdict.at_points.begin(), 2 * *worst));
}

}  // namespace

void add_accuracy(const Communicator& comm, const Case& problem, const SolvedPoint& solved, const RefinementLog& log,
                  const std::vector<Verdict>& verdicts, nlohmann::json& runs) {
  const std::vector<std::string> steps(log.steps.begin(), log.steps.begin() + solved.refinements);
  const bool has_findings = !solved.findings.empty(),
             was_stopped = std::ranges::any_of(
                 solved.findings, [&](const Finding&one) { return wants_refinement(one, problem.accuracy); });
  for (size_t w = 0; w < runs.size(); ++w) {
    const auto& [error, figure, at_points] = verdicts[w];
    add_points_errors(comm, problem, w, verdicts[w], runs[w]["points"]);
    runs[w].update({{"error_estimate", error},
                    {"accuracy_met", solved.solution.convergence[w].converged && error <= problem.accuracy}});
    if (has_findings) runs[w]["error"] = error_json(verdicts[w], solved.findings[w], steps);
    if (error <= problem.accuracy) continue;
    const std::string limit =
        was_stopped ? log.limit
                    : "solve refines only for the powers and a few samples of the field; ask for a tighter accuracy";
    if (has_findings) runs[w]["error"]["limit"] = limit;
    // A sweep may have thousands of such, and the driver counts them.
    if (!problem.parameters.empty()) continue;
    warn(comm, fmt::format("{}: the estimated error, {:.2g} in {}, exceeds the accuracy, {}: {}",
                           describe_incidence(problem, w), error, figure, problem.accuracy, limit));
  }
}

}  // namespace metavie
