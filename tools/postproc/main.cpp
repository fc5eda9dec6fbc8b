
#include <nlohmann/json.hpp>

#include "accuracy.hpp"
#include "artifacts/blocks_file.hpp"
#include "artifacts/format_1.hpp"
#include "artifacts/solution_file.hpp"
#include "artifacts/tool.hpp"
#include "currents.hpp"
#include "fields_file.hpp"
#include "observables/figure_warnings.hpp"
#include "results.hpp"
#include "t_matrix.hpp"

int main(int argc, char** argv) {
  using namespace metavie;
  return run_tool(Stage::postproc, argc, argv, [](StageRun& run) {
    const bool has_modes = run.input(Stage::solve).contains("modes");
    const Model model = has_modes ? read_model(run, run.latest_with("by_kind")) : read_format_1_model(run);
    const Responses responses = has_modes ? read_responses(run.latest_with("responses")) : format_1_responses(model);
    const Solution solution = read_solution(run.world, run.input(Stage::solve), model);
    const std::vector<Observation> observations = observe(run.world, run.problem, model, responses, solution);
    write_fields(run.world, run.output(), run.problem, observations);
    if (run.problem.outputs.currents) write_currents(run.world, run.output(), run.problem, model, responses, solution);
    if (run.problem.outputs.t_matrix) write_t_matrix(run.world, run.output(), run.problem, run.wavelength, model);
    nlohmann::json results = results_json(run.problem, model, run.wavelength, solution, observations);
    for (const std::string& text : figure_warnings(run.problem, model, observations)) warn(run.world, text);
    add_accuracy(run, model, responses, solution, observations, results["runs"]);
    run.set_results(results);
    if (!std::ranges::all_of(solution.convergence, &Convergence::converged)) run.mark_unconverged();
  });
}
