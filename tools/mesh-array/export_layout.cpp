#include "export_layout.hpp"

#include <fmt/format.h>

#include "artifacts/layout_csv.hpp"
#include "geometry/overlap.hpp"
#include "input/face_cuts.hpp"
#include "layout_mask.hpp"
#include "platform/errors.hpp"
#include "platform/pending_file.hpp"

namespace metavie {
namespace {

void refuse_to_replace_input(const std::filesystem::path& output, const Case& problem) {
  for (const std::filesystem::path& input : {problem.file, problem.layout_file}) {
    std::error_code absent;
    if (std::filesystem::equivalent(input, output, absent))
      throw InputError(output, "is an input of this case; choose another file");
  }
}

}  // namespace

std::string export_layout(const Sweep& sweep, const CommandLine& command) {
  if (command.point.value_or(sweep.size() > 1 ? sweep.size() : 0) >= sweep.size())
    throw InputError(sweep.file(), fmt::format("its points are 0 to {}; choose one with --point", sweep.size() - 1));
  Case problem = sweep.as_drawn().point(command.point.value_or(0), refuse_overlap);
  for (Shape& shape : problem.shapes) shape = uncut(shape);
  const ExportRequest& request = command.layout;
  for (const auto& output : {request.gds, request.csv}) refuse_to_replace_input(output, problem);
  const LayoutMask mask = request.gds.empty() ? LayoutMask{} : layout_mask(problem, request);
  const std::string table = request.csv.empty() ? "" : layout_csv(problem);
  std::string told;
  for (const std::string& note : problem.notes) told += fmt::format("note: {}\n", note);
  for (const std::string& warning : problem.warnings) told += fmt::format("warning: {}\n", warning);
  if (!request.gds.empty()) {
    write_text_atomically(request.gds, mask.bytes);
    told += fmt::format("{} holds {}\n", request.gds.string(), mask.summary);
  }
  if (!request.csv.empty()) {
    write_text_atomically(request.csv, table);
    told += fmt::format("{} holds {} atoms.\n", request.csv.string(), problem.atoms.size());
  }
  told.pop_back();
  return told;
}

}  // namespace metavie
