#pragma once

#include <optional>

#include "input/entry.hpp"
#include "input/shape.hpp"

/// Reads and checks a polygon's outline and holes.
namespace metavie {

/// Of the outline and the holes together. Checks and gaps take time in proportion to its square.
inline constexpr Index most_polygon_vertices = 10'000;

/// Drops repeated and collinear vertices. Refuses edges that cross or touch, and holes that are not in the material.
[[nodiscard]] Polygon read_polygon(const Entry& vertices, const std::optional<Entry>& holes, double height);

/// For one that was made from a valid one, by moving its corners.
[[nodiscard]] bool is_valid_polygon(const Polygon& polygon);

}  // namespace metavie
