#pragma once

#include "artifacts/command_line.hpp"
#include "platform/communicator.hpp"
#include "platform/errors.hpp"

namespace metavie {

/// Collective. The work of the tool: docs/optimization.md.
[[nodiscard]] ExitStatus optimize(const Communicator& world, const CommandLine& command);

}  // namespace metavie
