#include <fmt/core.h>

#include "artifacts/blocks_file.hpp"
#include "artifacts/operator_file.hpp"
#include "artifacts/solution_file.hpp"
#include "artifacts/tool.hpp"
#include "platform/log.hpp"
#include "solve.hpp"

int main(int argc, char** argv) {
  using namespace metavie;
  return run_tool(Stage::solve, argc, argv, [](StageRun& run) {
    const Model model = read_model(run);
    const GmresOptions options = solver_options(run.problem, model);
    const h5::InputFile& file = run.input(Stage::compress);
    const auto& waves = run.problem.incidences;
    const Solution solution =
        is_single_precision(file) && options.tolerance >= single_precision_limit
            ? solve(run.world, model, read_operator<float>(run.world, file, model), waves, options)
            : solve(run.world, model, read_operator<double>(run.world, file, model), waves, options);
    write_solution(run.output(), solution);
    for (size_t w = 0; w < waves.size(); ++w) {
      const Convergence& state = solution.convergence[w];
      const std::string outcome = fmt::format("incidence {}: residual {:.1e} after {} iterations", waves[w].name,
                                              state.residual, state.iterations());
      if (state.converged) {
        report(run.world, outcome);
      } else {
        warn(run.world, fmt::format("{}, not {:.1e}; raise solver.max_iterations or solver.tolerance", outcome,
                                    options.tolerance));
        run.mark_unconverged();
      }
    }
  });
}
