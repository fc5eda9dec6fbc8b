#include "input/shape.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace metavie {
namespace {

bool corner_precedes(const Vec2& a, const Vec2& b) {
  return std::pair(a.x(), a.y()) < std::pair(b.x(), b.y());
}

void standardise_outline(Outline& outline, bool counter_clockwise) {
  if ((signed_area(outline) > 0) != counter_clockwise) std::ranges::reverse(outline);
  std::rotate(outline.begin(), std::ranges::min_element(outline, corner_precedes), outline.end());
}

void standardise_polygon(Polygon& polygon) {
  standardise_outline(polygon.outline, true);
  for (Outline& hole : polygon.holes) standardise_outline(hole, false);
  std::ranges::sort(polygon.holes, corner_precedes, [](const Outline& hole) { return hole.front(); });
}

void set_bounds(Shape& shape, const Bounds& bounds) {
  shape.low = bounds.min();
  shape.high = bounds.max();
  shape.centre = bounds.center();
}

/// The section reaches `reach` from the middle of its box.
void measure_extrusion(Shape& shape, const Eigen::AlignedBox2d& box, double reach, double area, double rim,
                       double height) {
  set_bounds(shape, {Vec3(box.min().x(), box.min().y(), 0), Vec3(box.max().x(), box.max().y(), height)});
  shape.radius = std::hypot(reach, height / 2);
  shape.volume = area * height;
  shape.area = 2 * area + rim * height;
}

void measure_solid(const Ball& ball, Shape& shape) {
  const double a = ball.radius, b = ball.inner_radius;
  set_bounds(shape, {Vec3::Constant(-a), Vec3::Constant(a)});
  shape.radius = a;
  shape.volume = 4 * pi / 3 * (a - b) * (a * a + a * b + b * b);
  shape.area = 4 * pi * (a * a + b * b);
}

void measure_solid(const Cylinder& cylinder, Shape& shape) {
  const double a = cylinder.radius, b = cylinder.inner_radius;
  measure_extrusion(shape, {Vec2(-a, -a), Vec2(a, a)}, a, pi * (a - b) * (a + b), 2 * pi * (a + b), cylinder.height);
}

void measure_solid(const Box& box, Shape& shape) {
  const Vec2 sides = box.size.head<2>();
  measure_extrusion(shape, {-sides / 2, sides / 2}, sides.norm() / 2, sides.prod(), 2 * sides.sum(), box.size.z());
}

void measure_solid(const Polygon& polygon, Shape& shape) {
  Eigen::AlignedBox2d box;
  for (const Vec2& corner : polygon.outline) box.extend(corner);
  double reach = 0, area = signed_area(polygon.outline), rim = perimeter(polygon.outline);
  for (const Vec2& corner : polygon.outline) reach = std::max(reach, (corner - box.center()).norm());
  for (const Outline& hole : polygon.holes) {
    area += signed_area(hole);
    rim += perimeter(hole);
  }
  measure_extrusion(shape, box, reach, area, rim, polygon.height);
}

void measure_solid(const UserMesh& mesh, Shape& shape) {
  const MeshData& data = *mesh.data;
  // Curved faces bulge past their triangles.
  set_bounds(shape, widened(data.boundary.bounds(), data.deviation));
  for (const Vec3& point : data.boundary.points) {
    shape.radius = std::max(shape.radius, (point - shape.centre).norm() + data.deviation);
  }
  shape.volume = data.volume;
  shape.area = data.area;
}

// fmt prints the shortest text that reads back as the same number.
std::string inner_radius_key(double inner_radius) {
  return inner_radius > 0 ? fmt::format(" inner_radius {}", inner_radius) : "";
}

std::string outline_key(const Outline& outline) {
  std::string key;
  for (const Vec2& corner : outline) key += fmt::format(" {},{}", corner.x() + 0.0, corner.y() + 0.0);
  return key;
}

std::string solid_key(const Ball& ball) {
  return fmt::format("sphere radius {}{}", ball.radius, inner_radius_key(ball.inner_radius));
}

std::string solid_key(const Cylinder& c) {
  return fmt::format("cylinder radius {}{} height {}", c.radius, inner_radius_key(c.inner_radius), c.height);
}

std::string solid_key(const Box& box) {
  return fmt::format("box size {} {} {}", box.size.x(), box.size.y(), box.size.z());
}

std::string solid_key(const Polygon& polygon) {
  std::string key = fmt::format("polygon height {} vertices{}", polygon.height, outline_key(polygon.outline));
  for (const Outline& hole : polygon.holes) key += " hole" + outline_key(hole);
  return key;
}

std::string solid_key(const UserMesh& mesh) {
  return "mesh " + mesh.data->checksum;
}

}  // namespace

Shape make_shape(Solid solid) {
  if (auto* polygon = std::get_if<Polygon>(&solid)) standardise_polygon(*polygon);
  Shape shape{.solid = std::move(solid)};
  std::visit([&](const auto& each) { measure_solid(each, shape); }, shape.solid);
  return shape;
}

std::string shape_key(const Shape& shape) {
  return std::visit([](const auto& solid) { return solid_key(solid); }, shape.solid);
}

}  // namespace metavie
