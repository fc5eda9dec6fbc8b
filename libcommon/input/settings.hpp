#pragma once

#include "input/case.hpp"
#include "input/entry.hpp"

namespace metavie {

/// Reads "accuracy", "mesh", "compression", "solver" and "metrics".
void read_settings(const Entry& root, Case& problem);

}  // namespace metavie
