#include "geometry/offset_surface.hpp"

#include <algorithm>
#include <cmath>

#include "geometry/nearest.hpp"
#include "geometry/quadrature.hpp"

namespace metavie {
namespace {

/// The surface's area over that of the sphere around it, by Steiner's formula with the mean width of a rounded box.
double share_of_sphere(const Shape& shape, double distance) {
  if (is_solid_ball(shape)) return 1;
  const double area = shape.area + 5 * (shape.high - shape.low).sum() * distance + 4 * pi * distance * distance;
  return area / (4 * pi * std::pow(shape.radius + distance, 2));
}

double degree_needed(const Shape& shape, double distance, double tolerance) {
  return std::ceil(-std::log(tolerance) / std::log1p(distance / shape.radius));
}

/// Halves the cubes that the surface may cross until they are `finest` wide, and projects their centres onto it.
void add_projections(std::vector<Vec3>& points, const Shape& shape, double distance, const Vec3& centre, double width,
                     double finest) {
  const Nearest nearest = nearest_on(shape, centre);
  if (std::abs(nearest.distance - distance) > 0.87 * width) return;
  if (width > finest) {
    for (int corner = 0; corner < 8; ++corner) {
      const Vec3 side(corner & 1, corner >> 1 & 1, corner >> 2);
      add_projections(points, shape, distance, centre + (side.array() - 0.5).matrix() * width / 2, width / 2, finest);
    }
  } else if (nearest.distance != 0) {
    const Vec3 point = nearest.point + (centre - nearest.point) * (distance / nearest.distance);
    // Moving outward may bring a point nearer to another part of the shape.
    if (nearest.distance >= distance || nearest_on(shape, point).distance > 0.97 * distance) points.push_back(point);
  }
}

Points thinned(const std::vector<Vec3>& dense, double least_distance) {
  std::vector<Vec3> kept;
  for (const Vec3& point : dense) {
    const auto is_close = [&](const Vec3& other) {
      return (other - point).squaredNorm() < least_distance * least_distance;
    };
    if (std::none_of(kept.rbegin(), kept.rend(), is_close)) kept.push_back(point);
  }
  return as_points(kept);
}

}  // namespace

Points points_around(const Shape& shape, double distance, Index degree) {
  const Index on_sphere = (degree + 1) * (degree + 2);
  if (is_solid_ball(shape)) return (shape.radius + distance) * sphere_points(on_sphere);
  const double spacing = (shape.radius + distance) * std::sqrt(4 * pi / static_cast<double>(on_sphere));
  // The grid is set off the centre, so that the points share no mirror plane with the shape.
  const double finest = 0.45 * spacing;
  const double width = finest * std::exp2(std::ceil(std::log2(2 * (shape.radius + distance) / finest + 1)));
  std::vector<Vec3> dense;
  add_projections(dense, shape, distance, shape.centre + finest * Vec3(0.13, 0.29, 0.41), width, 1.01 * finest);
  // Both sides of a thin part must keep their points.
  return thinned(dense, std::min(0.8 * spacing, std::max(0.5 * spacing, 2 * distance)));
}

Points above_mirrors(const Shape& shape, const Indices& mirrors, const Points& points) {
  Indices kept;
  for (Index i = 0; i < points.rows(); ++i) {
    if (std::ranges::all_of(mirrors, [&](Index axis) { return points(i, axis) >= shape.centre[axis]; }))
      kept.push_back(i);
  }
  return points(kept, Eigen::all);
}

Index degree_for_count(const Shape& shape, double distance, Index count) {
  return static_cast<Index>(std::sqrt(static_cast<double>(count) / share_of_sphere(shape, distance)) - 1.5);
}

Index near_degree(const Shape& shape, double distance, double tolerance, Index most) {
  return std::min(static_cast<Index>(degree_needed(shape, distance, tolerance)) + 1,
                  degree_for_count(shape, distance, most));
}

double points_needed(const Shape& shape, double distance, double tolerance) {
  return share_of_sphere(shape, distance) * std::pow(degree_needed(shape, distance, tolerance), 2);
}

}  // namespace metavie
