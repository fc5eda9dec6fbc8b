#pragma once

#include "input/shape.hpp"

/// An atom as a mask has it: one closed line on a grid.
namespace metavie {

/// The corners are whole steps of the grid. A hole is reached by a cut. A circle or an ellipse keeps its area as well
/// as the grid lets it. It is the section at the base, less any core, and only an extrusion has one.
[[nodiscard]] std::optional<Outline> mask_outline(const Shape& shape, double grid);

}  // namespace metavie
