#pragma once

#include "artifacts/command_line.hpp"
#include "geometry/placement.hpp"
#include "platform/communicator.hpp"

namespace metavie {

struct Found {
  Matrix values;              ///< Of the best layout, with a row for each variable and a column for each atom.
  bool has_converged = true;  ///< Whether every step's iterations did. The search ends at one that does not.
};

/// Collective. Takes the steps that are left, and keeps the history after each. The case's design must have its room.
[[nodiscard]] Found take_steps(const Communicator& world, const Case& problem, const Array& start,
                               const CommandLine& command);

}  // namespace metavie
