#include "artifacts/tool.hpp"
#include "postprocess.hpp"

int main(int argc, char** argv) {
  return metavie::run_tool(metavie::Stage::postproc, argc, argv, metavie::postprocess);
}
