#pragma once

#include <set>

#include "input/layouts/gds_library.hpp"

/// The outline and holes of a GDSII figure.
namespace metavie {

/// The closed lines that bound a figure, the largest first; none if it has no area. GDSII has no holes, so one is drawn
/// with a cut from the outline and back; such cuts are removed. A path has mitred corners. Throws InputError for a
/// figure that is damaged, or cannot be converted.
[[nodiscard]] std::vector<Outline> loops_of_figure(const GdsLibrary& library, size_t cell, const GdsFigure& figure);

[[nodiscard]] Outline points_of_loops(const std::vector<Outline>& loops);

/// The points of a figure's loops, perhaps with some repeated, found more quickly.
[[nodiscard]] Outline points_around_figure(const GdsLibrary& library, size_t cell, const GdsFigure& figure);

/// Whether there are any loops, found more quickly.
[[nodiscard]] bool figure_has_area(const GdsLibrary& library, size_t cell, const GdsFigure& figure);

using GridPoint = std::pair<double, double>;

[[nodiscard]] inline GridPoint as_grid_point(const Vec2& point) {
  return {point.x(), point.y()};
}

/// Where a cut meets an edge, it leaves a vertex that is no corner, but for the rounding of it and its neighbours.
void drop_ends_of_cuts(Outline& loop, const std::set<GridPoint>& ends);

}  // namespace metavie
