#include "artifacts/tool.hpp"
#include "solve_bundle.hpp"
#include "solve_stored.hpp"

int main(int argc, char** argv) {
  using namespace metavie;
  return run_tool(Stage::solve, argc, argv,
                  [](StageRun& run) { run.problem.points.empty() ? solve_stored(run) : solve_bundle(run); });
}
