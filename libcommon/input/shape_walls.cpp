#include "input/shape_walls.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "input/shape_polygon.hpp"

namespace metavie {
namespace {

/// With mitred corners. The material lies to the left.
Outline offset_outline(const Outline& outline, double margin) {
  Outline moved;
  for (size_t i = 0, count = outline.size(); i < count; ++i) {
    const Vec2 in = (outline[i] - outline[(i + count - 1) % count]).normalized();
    const Vec2 out = (outline[(i + 1) % count] - outline[i]).normalized();
    moved.emplace_back(outline[i] + margin * Vec2(in.y() + out.y(), -in.x() - out.x()) / (1 + in.dot(out)));
  }
  return moved;
}

bool keeps_edges(const Outline& before, const Outline& after) {
  for (size_t i = 0, last = before.size() - 1; i < before.size(); last = i++) {
    if (!((before[i] - before[last]).dot(after[i] - after[last]) > 0)) return false;
  }
  return true;
}

template <class AnySolid>
void grow_solid(AnySolid& solid, double margin) {
  if constexpr (requires { solid.inner_radius; }) {
    solid.radius += margin;
    if (solid.inner_radius > 0) solid.inner_radius -= margin;
  }
  if constexpr (requires { solid.size; })
    solid.size += 2 * margin * Vec3(1, 1, std::is_same_v<AnySolid, Ellipsoid> ? 1 : 0);
  if constexpr (requires { solid.corner_radius; }) solid.corner_radius = grown_corner(solid.corner_radius, margin);
  if constexpr (requires { solid.arm_width; }) solid.arm_width += 2 * margin;
  if constexpr (requires { solid.sides; }) solid.radius += margin / std::cos(pi / static_cast<double>(solid.sides));
  if constexpr (requires { solid.outline; }) {
    solid.outline = offset_outline(solid.outline, margin);
    for (Outline& hole : solid.holes) hole = offset_outline(hole, margin);
  }
}

template <class AnySolid>
bool survives(const AnySolid& before, const AnySolid& after) {
  bool is_whole = true;
  if constexpr (requires { after.radius; }) is_whole = after.radius > 0;
  if constexpr (requires { after.inner_radius; })
    is_whole &= before.inner_radius == 0 || (0 < after.inner_radius && after.inner_radius < after.radius);
  if constexpr (requires { after.size; }) is_whole = after.size.minCoeff() > 0;
  if constexpr (requires { after.arm_width; }) is_whole &= after.arm_width > 0;
  if constexpr (requires { after.outline; }) {
    is_whole = keeps_edges(before.outline, after.outline) &&
               std::ranges::equal(before.holes, after.holes, keeps_edges) && is_valid_polygon(after);
  }
  return is_whole;
}

}  // namespace

Solid grown(Solid solid, double margin) {
  if (margin != 0) std::visit([&](auto& each) { grow_solid(each, margin); }, solid);
  return solid;
}

bool can_grow(const Shape& shape, double margin) {
  const Solid after = grown(shape.solid, margin);
  if (shape.build.core_radius > 0 && shape.build.core_radius + margin <= 0) return false;
  return misfit_of(after).empty() &&
         std::visit([&]<class Type>(const Type& before) { return survives(before, std::get<Type>(after)); },
                    shape.solid);
}

Solid widest_section(const Shape& shape) {
  if (shape.build.sidewall_degrees >= 0) return shape.solid;
  return grown(shape.solid, -shape.build.slope() * (own_height(shape.solid) + shape.build.caps_height()));
}

std::string misfit_of(const Solid& solid) {
  if (const auto* box = std::get_if<Box>(&solid)) {
    const double half = box->size.head<2>().minCoeff() / 2;
    if (box->corner_radius > half * (1 + least_straight_share / 10))
      return fmt::format("the corner_radius, {:g}, must be at most half the shorter side, {:g}", box->corner_radius,
                         half);
  } else if (const auto* cross = std::get_if<Cross>(&solid)) {
    const double length = cross->size.head<2>().minCoeff();
    if (cross->arm_width >= length)
      return fmt::format("the arm_width, {:g}, must be less than the shorter bar's length, {:g}", cross->arm_width,
                         length);
  }
  return "";
}

std::string closing_of(const Shape& shape) {
  constexpr double spare = 1.001;  // Cells cannot follow a wall into a point.
  if (shape.build.sidewall_degrees == 0) return "";
  const double slope = shape.build.slope(), top = shape.high.z();
  if (can_grow(shape, -slope * spare * top)) return "";
  double open = 0, closed = spare * top;
  for (int step = 0; step < 24; ++step) {
    const double middle = (open + closed) / 2;
    (can_grow(shape, -slope * middle) ? open : closed) = middle;
  }
  const double most = std::trunc(100 * std::atan(slope * open / (spare * top)) * 180 / pi) / 100;
  return fmt::format(
      "with sidewall_degrees = {:g}, walls meet at the height {:.4g}, and the top is at {:g}; use {} {:g} "
      "degrees, or a {} or lower atom",
      shape.build.sidewall_degrees, closed, top, slope > 0 ? "at most" : "at least", most,
      slope > 0 ? "wider" : "more open");
}

}  // namespace metavie
