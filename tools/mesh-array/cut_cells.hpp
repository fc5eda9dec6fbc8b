#pragma once

#include <optional>

#include "input/shape.hpp"

/// Parts the cells of a user's mesh at the faces that cross it.
namespace metavie {

/// With each cell in the part of its level. Flat tetrahedra are divided as needed; if any other cell lies across a cut,
/// there is no result.
[[nodiscard]] std::optional<std::vector<SolidCell>> cut_cells(std::vector<SolidCell> cells, const Shape& shape);

}  // namespace metavie
