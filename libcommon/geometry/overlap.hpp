#pragma once

#include "input/case.hpp"

namespace metavie {

/// Throws InputError if two atoms touch or overlap, an atom is misplaced among the layers, or a dipole lies in an atom;
/// and as refuse_wrong_goals() does.
void refuse_overlap(const Case& problem);

}  // namespace metavie
