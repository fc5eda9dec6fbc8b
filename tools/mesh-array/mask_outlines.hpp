#pragma once

#include "input/shape.hpp"

/// An atom as a mask has it: one closed line on a grid.
namespace metavie {

/// The corners are whole steps of the grid. A hole is reached by a cut. A circle keeps its area as well as the grid
/// lets it. There is none for a sphere or a mesh.
[[nodiscard]] std::optional<Outline> mask_outline(const Shape& shape, double grid);

}  // namespace metavie
