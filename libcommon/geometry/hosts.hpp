#pragma once

#include "input/case.hpp"

namespace metavie {

/// Throws InputError unless every atom lies where it can be solved: in a dielectric that is not of its own material.
void refuse_misplaced_atoms(const Case& problem);

}  // namespace metavie
