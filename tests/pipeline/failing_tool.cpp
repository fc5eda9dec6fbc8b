#include <stdexcept>
#include <string>

#include "artifacts/tool.hpp"

// A tool in which some ranks throw while the others wait for them. Its first argument lists those ranks as digits.
int main(int argc, char** argv) {
  const std::string failing = argc > 1 ? argv[1] : "";
  return metavie::run_tool(metavie::Stage::mesh_array, argc - 1, argv + 1, [&](metavie::StageRun& run) {
    const std::string rank = std::to_string(run.world.rank());
    run.output().write_value("before", 1.0);
    if (failing.find(rank) != std::string::npos) throw std::runtime_error("rank " + rank + " fails");
    run.output().write_vector("after", std::vector{1.0});
  });
}
