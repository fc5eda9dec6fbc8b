#pragma once

#include "artifacts/command_line.hpp"
#include "input/case.hpp"

namespace metavie {

/// For a search that the user runs. It writes the case with the values that the command names, or with its own; and
/// returns JSON with each variable's `start`, `low` and `high`. The design must have its room. Not collective.
[[nodiscard]] std::string write_with_values(const Case& problem, const CommandLine& command);

}  // namespace metavie
