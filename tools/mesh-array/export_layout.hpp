#pragma once

#include "artifacts/command_line.hpp"
#include "input/sweep.hpp"

namespace metavie {

/// Writes the mask or the table that the command asks for, and tells what they hold: docs/design.md.
[[nodiscard]] std::string export_layout(const Sweep& sweep, const CommandLine& command);

}  // namespace metavie
