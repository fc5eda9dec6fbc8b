#pragma once

#include <string>
#include "artifacts/command_line.hpp"
#include "input/sweep.hpp"

namespace metavie {

/// What `metavie plan --json` prints: docs/commands.md. With the command's point it is for that point's bundle alone,
/// and with its input for the orders in that blocks.h5.
[[nodiscard]] std::string plan_json(const Sweep& sweep, const CommandLine& command);

}  // namespace metavie
