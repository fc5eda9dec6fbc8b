#pragma once

#include "input/case.hpp"

namespace metavie {

/// The one of "atoms" that a row of a table can turn into this shape.
[[nodiscard]] std::optional<std::string> atom_like(const Case& problem, const Shape& shape);

/// The atoms as the layout "table" reads them back, given the same "atoms" and "materials".
[[nodiscard]] std::string layout_csv(const Case& problem);

}  // namespace metavie
