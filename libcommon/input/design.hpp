#pragma once

#include "input/case.hpp"
#include "input/entry.hpp"

namespace metavie {

/// Reads "design". The case must have all else. What the variables do to the atoms is checked in geometry/room.hpp.
[[nodiscard]] Design read_design(const Entry& root, const Case& problem);

}  // namespace metavie
