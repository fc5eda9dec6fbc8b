#include "artifacts/tool.hpp"
#include "optimize.hpp"

int main(int argc, char** argv) {
  using namespace metavie;
  return run_program(
      argc, argv, [&](const Communicator& world) { return optimize(world, parse_optimize_command_line(argc, argv)); });
}
