#pragma once

#include "input/case.hpp"
#include "input/entry.hpp"

namespace metavie {

/// Spells out "layout" into atoms, with the kinds, shapes and materials that they use. The case must have its
/// background and its incidences already. See Catalogue for `alike`.
void read_layout(const Entry& root, Case& problem, const Case* alike);

/// As describe_atom() has the first.
[[nodiscard]] std::string describe_atom_of_shape(const Case& problem, Index shape);

/// The box around all the atoms' own boxes.
[[nodiscard]] Bounds layout_bounds(const Case& problem);

}  // namespace metavie
