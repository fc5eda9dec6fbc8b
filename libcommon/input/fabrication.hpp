#pragma once

#include "input/case.hpp"
#include "input/entry.hpp"

/// The errors with which a layout is made: "Fabrication errors" of docs/sweeps.md.
namespace metavie {

/// Changes the case's atoms, and with them its shapes and kinds. An atom's random numbers follow from the seed and its
/// place in the layout alone, on any machine.
void apply_fabrication(const Entry& fabrication, Case& problem);

}  // namespace metavie
