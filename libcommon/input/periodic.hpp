#pragma once

#include "input/case.hpp"
#include "input/entry.hpp"

namespace metavie {

/// Reads "periodic" into a case that is otherwise whole. It refuses what a cell cannot have, and gives each incidence
/// its partner.
void make_periodic(const Entry& root, Case& problem);

}  // namespace metavie
