#include <fmt/format.h>
#include <algorithm>
#include "artifacts/blocks_file.hpp"
#include "artifacts/mesh_file.hpp"
#include "artifacts/tool.hpp"
#include "atoms/assemble.hpp"
#include "paper/raw_blocks.hpp"
#include "platform/log.hpp"

namespace metavie {
namespace {

std::string describe_functions(const Family& family) {
  if (family.harmonics) return fmt::format("harmonics 0 to {} of order {}", family.harmonics->highest, family.order);
  const Basis& basis = *family.basis;
  return fmt::format("{} loops and {} stars{} of order {}", basis.loops, basis.stars,
                     basis.charged > 0 ? fmt::format(", and {} with volume charge,", basis.charged) : "", basis.order);
}

void report_model(const Communicator& world, const Model& model) {
  Index anchors = 0;
  for (const Family& family : model.families) anchors += family.anchors.count();
  if (std::ranges::any_of(model.families, [](const Family& family) { return !family.anchors.is_listed(); })) {
    report(world, fmt::format("{} kinds are interpolated from {} anchors; families: {}", model.array.kinds.size(),
                              anchors, model.families.count()));
  }
  report(world, fmt::format("{} unknowns; the largest kind has {}", model.unknowns(),
                            describe_functions(*std::ranges::max_element(model.families, {}, &Family::unknowns))));
}

}  // namespace
}  // namespace metavie

int main(int argc, char** argv) {
  using namespace metavie;
  return run_tool(Stage::assemble, argc, argv, [](StageRun& run) {
    const Model model = assemble(run.world, run.problem, read_array(run.input(Stage::mesh_array), run.problem),
                                 run.wavelength, run.library);
    write_families(run.world, run.output(), model);
    if (run.problem.metrics.raw_blocks) write_raw_blocks(run.world, run.output(), run.problem, model);
    report_model(run.world, model);
  });
}
