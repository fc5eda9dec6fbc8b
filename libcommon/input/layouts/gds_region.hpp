#pragma once

#include <limits>

#include "input/entry.hpp"
#include "input/layouts/gds_transform.hpp"

namespace metavie {

/// The part of a mask that a layout keeps: a rectangle or a disc, in grid steps.
struct GdsRegion {
  PlaneBounds bounds;
  double radius = std::numeric_limits<double>::infinity();

  [[nodiscard]] bool meets(const PlaneBounds& other) const {
    constexpr double rounding = 1e-6;
    return bounds.exteriorDistance(other) <= rounding && other.exteriorDistance(bounds.center()) <= radius + rounding;
  }
  [[nodiscard]] bool holds(const Vec2& point) const { return meets(PlaneBounds(point)); }
};

/// `grid` is a step in the case's unit.
[[nodiscard]] GdsRegion read_gds_region(const Entry& region, double grid);

}  // namespace metavie
