#include "input/shape.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <nlohmann/json.hpp>
#include "input/shape_section.hpp"
#include "input/shape_walls.hpp"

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

void measure_extrusion(Shape& shape) {
  const double height = own_height(shape.solid) + shape.build.caps_height();
  const auto [box, reach, area, rim] = measure_section(widest_section(shape));
  set_bounds(shape, {Vec3(box.min().x(), box.min().y(), 0), Vec3(box.max().x(), box.max().y(), height)});
  shape.radius = std::hypot(reach, height / 2);
  shape.volume = area * height;
  shape.area = 2 * area + rim * height;
  const double slope = shape.build.slope();
  if (slope == 0) return;
  // The section's area is a parabola in z, which Simpson's rule integrates.
  const SectionMeasures base = measure_section(shape.solid), top = measure_section(grown(shape.solid, -slope * height)),
                        middle = measure_section(grown(shape.solid, -slope * height / 2));
  shape.volume = (base.area + 4 * middle.area + top.area) * height / 6;
  shape.area = base.area + top.area + middle.rim * height * std::hypot(1, slope);
}

template <class Extruded>
void measure_solid(const Extruded&, Shape& shape) {
  measure_extrusion(shape);
}

void measure_solid(const Ball& ball, Shape& shape) {
  const double a = ball.radius, b = ball.inner_radius;
  set_bounds(shape, {Vec3::Constant(-a), Vec3::Constant(a)});
  shape.radius = a;
  shape.volume = 4 * pi / 3 * (a - b) * (a * a + a * b + b * b);
  shape.area = 4 * pi * (a * a + b * b);
}

void measure_solid(const Ellipsoid& ellipsoid, Shape& shape) {
  const Vec3 half = ellipsoid.size / 2;
  set_bounds(shape, {-half, half});
  shape.radius = half.maxCoeff();
  shape.volume = 4 * pi / 3 * half.prod();
  // Thomsen's formula, which is right to about 1 %.
  constexpr double power = 1.6075;
  shape.area = 4 * pi * std::pow((half.prod() / half.array()).pow(power).mean(), 1 / power);
}

void measure_solid(const UserMesh& mesh, Shape& shape) {
  const MeshData& data = *mesh.data;
  // Curved faces bulge past their triangles; but a flat base or top does not, and may rest on a face of the stack.
  const Bounds tight = data.boundary.bounds();
  Bounds bounds = widened(tight, data.deviation);
  for (Index t = 0; t < std::ssize(data.boundary.triangles); ++t) {
    const auto lies_at = [&](double z) {
      return std::ranges::all_of(data.boundary.triangle(t), [&](const Vec3& corner) {
        return std::abs(corner.z() - z) <= 1e-9 * tight.sizes().z();
      });
    };
    if (lies_at(tight.min().z())) bounds.min().z() = tight.min().z();
    if (lies_at(tight.max().z())) bounds.max().z() = tight.max().z();
  }
  set_bounds(shape, bounds);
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

std::string size_key(const char* name, const Vec3& size) {
  return fmt::format("{} size {} {} {}", name, size.x(), size.y(), size.z());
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
  return size_key("box", box.size) + (box.corner_radius > 0 ? fmt::format(" corner_radius {}", box.corner_radius) : "");
}

std::string solid_key(const Ellipse& ellipse) {
  return size_key("ellipse", ellipse.size);
}

std::string solid_key(const Ellipsoid& ellipsoid) {
  return size_key("ellipsoid", ellipsoid.size);
}

std::string solid_key(const Cross& cross) {
  return fmt::format("{} arm_width {}", size_key("cross", cross.size), cross.arm_width);
}

std::string solid_key(const RegularPolygon& p) {
  return fmt::format("regular_polygon sides {} radius {} height {}", p.sides, p.radius, p.height);
}

std::string solid_key(const Polygon& polygon) {
  std::string key = fmt::format("polygon height {} vertices{}", polygon.height, outline_key(polygon.outline));
  for (const Outline& hole : polygon.holes) key += " hole" + outline_key(hole);
  return key + (polygon.is_curved ? " curved" : "");
}

std::string solid_key(const UserMesh& mesh) {
  return "mesh " + mesh.data->checksum;
}

}  // namespace

Shape make_shape(Solid solid, Build build) {
  if (auto* polygon = std::get_if<Polygon>(&solid); polygon && !polygon->is_curved) standardise_polygon(*polygon);
  Shape shape{.solid = std::move(solid), .build = std::move(build)};
  std::visit([&](const auto& each) { measure_solid(each, shape); }, shape.solid);
  return shape;
}

double own_height(const Solid& solid) {
  return std::visit(
      [](const auto& each) -> double {
        if constexpr (requires { each.height; }) return each.height;
        if constexpr (requires { each.size; }) return each.size.z();
        throw std::logic_error("the solid has no height");
      },
      solid);
}

void set_own_height(Solid& solid, double height) {
  std::visit(
      [&](auto& each) {
        if constexpr (requires { each.height; }) each.height = height;
        if constexpr (requires { each.size; }) each.size.z() = height;
      },
      solid);
}

std::string shape_key(const Shape& shape) {
  const std::string core = shape.build.core_radius > 0 ? fmt::format(" core_radius {}", shape.build.core_radius) : "";
  return std::visit([](const auto& solid) { return solid_key(solid); }, shape.solid) + core + build_key(shape.build);
}

// Names may hold anything, so they come last, as JSON.
std::string build_key(const Build& build) {
  std::string key = build.sidewall_degrees != 0 ? fmt::format(" sidewall_degrees {}", build.sidewall_degrees) : "";
  std::vector<std::string> names = build.volume_materials;
  if (build.core_radius > 0) names.push_back(build.core_material);
  for (const Cap& cap : build.caps) {
    key += fmt::format(" cap {}", cap.height);
    names.push_back(cap.material);
    if (build.core_radius > 0) names.push_back(cap.core_material);
  }
  for (const double cut : build.cuts) key += fmt::format(" cut {}", cut);
  if (names.empty()) return key;
  return key + " with " + nlohmann::json(names).dump(-1, ' ', true, nlohmann::json::error_handler_t::replace);
}

}  // namespace metavie
