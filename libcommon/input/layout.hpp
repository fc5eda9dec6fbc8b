#pragma once

#include "input/case.hpp"
#include "input/entry.hpp"

namespace metavie {

/// Spells out "layout" into atoms, with the kinds, shapes and materials that they use. The case must have its
/// background and its incidences already. See Catalogue for `alike`.
void read_layout(const Entry& root, Case& problem, const Case* alike);

/// The box around all the atoms' own boxes.
[[nodiscard]] Bounds layout_bounds(const Case& problem);

}  // namespace metavie
