#pragma once

#include <filesystem>
#include <optional>
#include <string>

#include "artifacts/stage.hpp"
#include "platform/types.hpp"

/// The options of the tools.
namespace metavie {

/// How a layout is to be written. A path is empty unless that file is wanted.
struct ExportRequest {
  std::filesystem::path gds;
  std::filesystem::path csv;
  int layer = 1;
  int datatype = 0;
  std::optional<double> grid;  ///< In the case's unit.

  [[nodiscard]] bool is_wanted() const { return !gds.empty() || !csv.empty(); }
};

/// What a tool was asked to do.
struct CommandLine {
  std::filesystem::path case_file;
  std::filesystem::path input;
  std::filesystem::path output;
  std::filesystem::path library;
  std::optional<double> wavelength;
  std::optional<Index> point;  ///< Of a sweep.
  ExportRequest layout;
  Index steps = 200;  ///< Of optimize, as are the next two.
  std::filesystem::path design_folder;
  std::filesystem::path values;
  bool resolve = false;
  Index plan_ranks = 0;          ///< If not 0, only plan a run on so many ranks.
  std::filesystem::path survey;  ///< With `resolve`: the output folder to look through, or empty.
  std::string answer;            ///< To --help or --version; if there is one, printing it is all there is to do.
};

/// Both throw InputError for a wrong or missing option.
[[nodiscard]] CommandLine parse_command_line(Stage stage, int argc, const char* const* argv);
[[nodiscard]] CommandLine parse_optimize_command_line(int argc, const char* const* argv);

}  // namespace metavie
