#include <fmt/core.h>

#include <algorithm>

#include "artifacts/blocks_file.hpp"
#include "artifacts/mesh_file.hpp"
#include "artifacts/tool.hpp"
#include "mesh_array.hpp"
#include "plan.hpp"
#include "platform/log.hpp"

int main(int argc, char** argv) {
  using namespace metavie;
  const auto mesh = [](StageRun& run) {
    const auto [array, cells] = mesh_array(run.problem);
    write_array(run.world, run.output(), array, cells);
    report(run.world, fmt::format("atoms: {}; kinds: {}; cells in the largest shape: {}", array.atoms.size(),
                                  array.kinds.size(), std::ranges::max(cells.meshes, {}, &Mesh::size).size()));
  };
  const auto plan = [](const Case& problem, const CommandLine& command) {
    return plan_json(problem, mesh_array(problem).array, command.plan_ranks,
                     command.input.empty() ? Indices() : read_orders(command.input, problem));
  };
  return run_tool(Stage::mesh_array, argc, argv, mesh, plan);
}
