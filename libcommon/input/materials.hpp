#pragma once

#include "input/case.hpp"
#include "input/entry.hpp"

namespace metavie {

/// The relative permittivity of one member of "materials".
[[nodiscard]] Complex read_permittivity(const Entry& material);

/// Sets the background's index, with a note if a slight loss is dropped.
void read_background(const Entry& background, Case& problem);

}  // namespace metavie
