#include <algorithm>

#include "artifacts/solution_file.hpp"
#include "artifacts/tool.hpp"
#include "solve_stored.hpp"

int main(int argc, char** argv) {
  using namespace metavie;
  return run_tool(Stage::solve, argc, argv, [](StageRun& run) {
    const Solution solution = solve_stored(run);
    write_solution(run.output(), solution);
    if (!std::ranges::all_of(solution.convergence, &Convergence::converged)) run.mark_unconverged();
  });
}
