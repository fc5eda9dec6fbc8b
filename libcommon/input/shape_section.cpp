#include "input/shape_section.hpp"

#include <algorithm>
#include <cmath>

namespace metavie {
namespace {

/// Around a rectangle of these half sides, whose corners are quarters of an ellipse with these half axes.
Outline around_rounded_rectangle(const Vec2& half, const Vec2& corner) {
  constexpr int per_quarter = 16;
  static const Outline unit = [] {
    Outline points;
    for (int i = 0; i < 4 * per_quarter; ++i) {
      const Complex point = std::polar(1 / std::cos(pi / (4 * per_quarter)), pi * (i + 0.5) / (2 * per_quarter));
      points.emplace_back(point.real(), point.imag());
    }
    return points;
  }();
  Outline outline = unit;
  for (Vec2& point : outline) point = point.cwiseProduct(corner) + point.cwiseSign().cwiseProduct(half - corner);
  return outline;
}

Outline corners_of_cross(const Cross& cross) {
  const double x = cross.size.x() / 2, y = cross.size.y() / 2, w = cross.arm_width / 2;
  return {{x, -w}, {x, w}, {w, w}, {w, y}, {-w, y}, {-w, w}, {-x, w}, {-x, -w}, {-w, -w}, {-w, -y}, {w, -y}, {w, -w}};
}

/// From the right end of the lowest side.
Outline corners_of_regular_polygon(const RegularPolygon& polygon) {
  Outline corners;
  for (Index i = 0; i < polygon.sides; ++i) {
    const double angle = pi * static_cast<double>(2 * i + 1) / static_cast<double>(polygon.sides);
    corners.emplace_back(polygon.radius * std::sin(angle), -polygon.radius * std::cos(angle));
  }
  return corners;
}

SectionMeasures measure_outlines(const Outline& outline, std::span<const Outline> holes) {
  SectionMeasures found{{}, 0, signed_area(outline), perimeter(outline)};
  for (const Vec2& corner : outline) found.box.extend(corner);
  for (const Vec2& corner : outline) found.reach = std::max(found.reach, (corner - found.box.center()).norm());
  for (const Outline& hole : holes) {
    found.area += signed_area(hole);
    found.rim += perimeter(hole);
  }
  return found;
}

}  // namespace

SectionMeasures measure_section(const Solid& solid) {
  if (const auto* cylinder = std::get_if<Cylinder>(&solid)) {
    const double a = cylinder->radius, b = cylinder->inner_radius;
    return {{Vec2(-a, -a), Vec2(a, a)}, a, pi * (a - b) * (a + b), 2 * pi * (a + b)};
  }
  if (const auto* box = std::get_if<Box>(&solid)) {
    const Vec2 sides = box->size.head<2>();
    const double r = box->corner_radius;
    return {{-sides / 2, sides / 2},
            Vec2(sides.array() - 2 * r).norm() / 2 + r,
            sides.prod() - (4 - pi) * r * r,
            2 * sides.sum() - 2 * (4 - pi) * r};
  }
  if (const auto* ellipse = std::get_if<Ellipse>(&solid)) {
    const Vec2 half = ellipse->size.head<2>() / 2;
    return {{-half, half}, half.maxCoeff(), pi * half.prod(), perimeter(outline_around(solid))};
  }
  if (const auto* polygon = std::get_if<Polygon>(&solid)) return measure_outlines(polygon->outline, polygon->holes);
  return measure_outlines(outline_around(solid), {});
}

Outline outline_around(const Solid& solid) {
  if (const auto* box = std::get_if<Box>(&solid)) {
    const Vec2 half = box->size.head<2>() / 2;
    if (box->corner_radius > 0) return around_rounded_rectangle(half, Vec2::Constant(box->corner_radius));
    return {-half, {half.x(), -half.y()}, half, {-half.x(), half.y()}};
  }
  if (const auto* ellipse = std::get_if<Ellipse>(&solid))
    return around_rounded_rectangle(ellipse->size.head<2>() / 2, ellipse->size.head<2>() / 2);
  if (const auto* cross = std::get_if<Cross>(&solid)) return corners_of_cross(*cross);
  if (const auto* regular = std::get_if<RegularPolygon>(&solid)) return corners_of_regular_polygon(*regular);
  return std::get<Polygon>(solid).outline;
}

}  // namespace metavie
