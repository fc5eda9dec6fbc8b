#pragma once

#include "input/case.hpp"

namespace metavie {

/// Throws InputError, naming a pair, if any two atoms touch or overlap.
void refuse_overlap(const Case& problem);

}  // namespace metavie
