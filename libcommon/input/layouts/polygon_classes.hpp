#pragma once

#include <map>
#include <optional>

#include "input/shape_outline.hpp"

namespace metavie {

/// Sorts polygons into classes that are equal but for a shift, a turn and the rounding of their corners to a grid.
class PolygonClasses {
 public:
  /// The outline, counter-clockwise, and then the holes, clockwise.
  using Loops = std::vector<Outline>;

  struct Class {
    Loops loops;       ///< About the mean of the outline's corners. Those of a member that follows the grid, if any.
    double angle = 0;  ///< How far `loops` are turned from the first member.
    bool is_exact = false;
  };

  struct Member {
    Index polygon_class = 0;
    Vec2 centre;
    double angle = 0;  ///< Radians, from the first member of its class.
  };

  /// `grid` is the pitch to which the corners were rounded. A new class gets the next number from 0.
  [[nodiscard]] Member add(Loops loops, double grid);

  [[nodiscard]] const Class& operator[](Index polygon_class) const { return classes_[polygon_class]; }

 private:
  std::vector<Class> classes_;
  /// By the outline's number of corners, and then by their root mean square distance from their mean.
  std::map<size_t, std::multimap<double, Index>> classes_by_spread_;
};

}  // namespace metavie
