#include "input/shape_outline.hpp"

#include <algorithm>
#include <array>

namespace metavie {

double signed_area(std::span<const Vec2> outline) {
  double twice = 0;
  for (size_t i = 2; i < outline.size(); ++i) twice += wedge(outline[i - 1] - outline[0], outline[i] - outline[0]);
  return twice / 2;
}

double perimeter(std::span<const Vec2> outline) {
  double length = 0;
  for (size_t i = 0, last = outline.size() - 1; i < outline.size(); last = i++) {
    length += (outline[i] - outline[last]).norm();
  }
  return length;
}

bool surrounds(std::span<const Vec2> outline, const Vec2& point) {
  int winding = 0;
  for (size_t i = 0, last = outline.size() - 1; i < outline.size(); last = i++) {
    const Vec2 from = outline[last] - point, to = outline[i] - point;
    if (from.y() <= 0 && to.y() > 0 && wedge(from, to) > 0) ++winding;
    if (to.y() <= 0 && from.y() > 0 && wedge(from, to) < 0) --winding;
  }
  return winding != 0;
}

Vec2 nearest_on_segment(const Vec2& from, const Vec2& to, const Vec2& point) {
  const Vec2 along = to - from;
  const double reach = along.dot(point - from);
  if (reach <= 0) return from;
  return reach >= along.squaredNorm() ? to : Vec2(from + reach / along.squaredNorm() * along);
}

std::pair<Vec2, Vec2> closest_of_segments(const Vec2& a0, const Vec2& a1, const Vec2& b0, const Vec2& b1) {
  const double start = wedge(b1 - b0, a0 - b0), end = wedge(b1 - b0, a1 - b0);
  if (start * end < 0 && wedge(a1 - a0, b0 - a0) * wedge(a1 - a0, b1 - a0) < 0) {
    // Rounding gives segments on one line any signs, so a crossing must prove itself.
    const Vec2 crossing = a0 + start / (start - end) * (a1 - a0);
    if ((crossing - b0).dot(crossing - b1) <= 0) return {crossing, crossing};
  }
  const std::array<std::pair<Vec2, Vec2>, 4> ends{{{a0, nearest_on_segment(b0, b1, a0)},
                                                   {a1, nearest_on_segment(b0, b1, a1)},
                                                   {nearest_on_segment(a0, a1, b0), b0},
                                                   {nearest_on_segment(a0, a1, b1), b1}}};
  return *std::ranges::min_element(ends, {}, [](const auto& pair) { return (pair.first - pair.second).squaredNorm(); });
}

}  // namespace metavie
