#pragma once

#include <optional>

#include "input/shape.hpp"

/// Closed lines of a few gentle arcs, which stand for smooth outlines of many vertices. Such a line is stored as an
/// Outline of points on it, `points_per_arc` from the start of each arc.
namespace metavie {

inline constexpr Index points_per_arc = 8;
inline constexpr Index arc_degree = 4;

/// A polynomial curve, for t from 0 to 1.
class Arc {
 public:
  /// A straight one.
  Arc(const Vec2& from, const Vec2& to) : from_(from), to_(to) {}
  /// Through the first and the last of points at even steps of t, and closest to the others.
  explicit Arc(const Outline& points);

  [[nodiscard]] Vec2 at(double t) const;

 private:
  Vec2 from_;
  Vec2 to_;
  Eigen::Matrix<double, 2, arc_degree - 1> bulges_ = decltype(bulges_)::Zero();
};

/// Those of a curved polygon's line, or else its edges.
[[nodiscard]] std::vector<Arc> arcs_of(const Outline& line, bool is_curved);

/// The curved polygon whose lines stay within `tolerance` of these, if that has at most half as many arcs as they have
/// edges; otherwise the same polygon.
[[nodiscard]] Polygon with_arcs(Polygon polygon, double tolerance);

}  // namespace metavie
