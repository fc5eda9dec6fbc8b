#include <fmt/format.h>

#include <algorithm>

#include "artifacts/blocks_file.hpp"
#include "artifacts/mesh_file.hpp"
#include "artifacts/tool.hpp"
#include "export_layout.hpp"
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
  const auto plan = [](const Sweep& sweep, const CommandLine& command) {
    return command.layout.is_wanted() ? export_layout(sweep, command) : plan_json(sweep, command);
  };
  return run_tool(Stage::mesh_array, argc, argv, mesh, plan);
}
