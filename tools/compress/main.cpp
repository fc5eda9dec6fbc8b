#include "artifacts/blocks_file.hpp"
#include "artifacts/operator_file.hpp"
#include "artifacts/tool.hpp"
#include "compress.hpp"

int main(int argc, char** argv) {
  using namespace metavie;
  return run_tool(Stage::compress, argc, argv, [](StageRun& run) {
    const Model model = read_model(run);
    const CompressOptions options = compress_options(run.problem, model);
    const auto self_block = [&](Index kind) { return read_self_block(run.input(Stage::assemble), kind); };
    if (fits_single_precision(model, options)) {
      write_operator(run.world, run.output(), compress<float>(run.world, model, self_block, options));
    } else {
      write_operator(run.world, run.output(), compress<double>(run.world, model, self_block, options));
    }
  });
}
