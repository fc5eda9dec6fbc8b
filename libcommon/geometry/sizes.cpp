#include "geometry/sizes.hpp"

#include "geometry/placement.hpp"
#include "input/face_cuts.hpp"
#include "input/shape_section.hpp"
#include "input/shape_walls.hpp"

namespace metavie {
namespace {

/// Goes between a solid's lengths at its base and its Sizes, for walls that move by `inset` over its height.
class Leaning {
 public:
  Leaning(const Build& build, double own_height)
      : inset_(std::abs(build.slope()) * (own_height + build.caps_height())),
        overhang_(build.sidewall_degrees < 0 ? inset_ : 0) {}

  /// Of a length that spans so many `walls`, and of which something else takes `taken` where it is least.
  [[nodiscard]] double size_of(double at_base, double walls, double taken = 0) const {
    const double widest = at_base + walls * overhang_, left = widest - walls * inset_ - taken;
    if (left == widest) return widest;
    return taken > 0 && left < least_straight_share * least(at_base, walls) ? 0 : std::sqrt(widest * left);
  }

  /// The inverse.
  [[nodiscard]] double at_base(double size, double walls, double taken = 0) const {
    const double lost = walls * inset_ + taken;
    return (lost == 0 ? size : (lost + std::hypot(lost, 2 * size)) / 2) - walls * overhang_;
  }

  [[nodiscard]] double least(double at_base, double walls) const { return at_base - walls * (inset_ - overhang_); }
  /// What two corners take where the box is narrowest.
  [[nodiscard]] double corners(double radius) const { return 2 * grown_corner(radius, overhang_ - inset_); }
  /// By how much a bore, or a core, is wider at the base than at its narrowest.
  [[nodiscard]] double hollow_excess(bool is_core) const { return is_core ? inset_ - overhang_ : overhang_; }
  [[nodiscard]] double inset() const { return inset_; }
  /// What is left of a radius for the narrowest hollow and the thinnest wall around it.
  [[nodiscard]] double room(double radius, bool has_bore) const { return least(radius, 1) - (has_bore ? inset_ : 0); }

 private:
  double inset_;
  double overhang_;
};

double walls_to_corner(const RegularPolygon& polygon) {
  return 1 / std::cos(pi / static_cast<double>(polygon.sides));
}

template <class AnySolid>
Sizes sizes_of_solid(const AnySolid& solid, const Build& build, const Leaning& leaning) {
  Sizes sizes = Sizes::Zero();
  if constexpr (requires { solid.inner_radius; }) {
    const bool has_bore = solid.inner_radius > 0;
    const double inner = has_bore ? solid.inner_radius : build.core_radius;
    const double narrowest = inner > 0 ? inner - leaning.hollow_excess(!has_bore) : 0;
    sizes[0] = leaning.size_of(solid.radius, 1, has_bore ? leaning.inset() : 0);
    sizes[1] = narrowest / (leaning.room(solid.radius, has_bore) - narrowest);
  }
  if constexpr (requires { solid.sides; }) sizes[0] = leaning.size_of(solid.radius, walls_to_corner(solid));
  if constexpr (requires { solid.radius + solid.height; }) sizes[2] = solid.height;
  if constexpr (requires { solid.size; }) {
    double taken = 0;
    if constexpr (requires { solid.corner_radius; }) {
      sizes[detail_axis] = solid.corner_radius;
      taken = leaning.corners(solid.corner_radius);
    }
    if constexpr (requires { solid.arm_width; }) {
      sizes[detail_axis] = leaning.size_of(solid.arm_width, 2);
      taken = leaning.least(solid.arm_width, 2);
    }
    sizes.head<3>() << leaning.size_of(solid.size.x(), 2, taken), leaning.size_of(solid.size.y(), 2, taken),
        solid.size.z();
  }
  return sizes;
}

template <class AnySolid>
void set_sizes(AnySolid& solid, Build& build, const Sizes& sizes) {
  const Leaning leaning(build, sizes[2]);
  if constexpr (requires { solid.inner_radius; }) {
    const bool has_core = build.core_radius > 0, has_bore = sizes[1] > 0 && !has_core;
    solid.radius = leaning.at_base(sizes[0], 1, has_bore ? leaning.inset() : 0);
    const double narrowest = leaning.room(solid.radius, has_bore) * sizes[1] / (1 + sizes[1]);
    (has_core ? build.core_radius : solid.inner_radius) =
        sizes[1] > 0 ? narrowest + leaning.hollow_excess(has_core) : 0;
  }
  if constexpr (requires { solid.sides; }) solid.radius = leaning.at_base(sizes[0], walls_to_corner(solid));
  if constexpr (requires { solid.radius + solid.height; }) solid.height = sizes[2];
  if constexpr (requires { solid.size; }) {
    double taken = 0;
    if constexpr (requires { solid.corner_radius; }) {
      solid.corner_radius = sizes[detail_axis];
      taken = leaning.corners(solid.corner_radius);
    }
    if constexpr (requires { solid.arm_width; }) {
      solid.arm_width = leaning.at_base(sizes[detail_axis], 2);
      taken = leaning.least(solid.arm_width, 2);
    }
    solid.size = {leaning.at_base(sizes[0], 2, taken), leaning.at_base(sizes[1], 2, taken), sizes[2]};
  }
}

}  // namespace

double clearance_of(const Faces& faces, const Shape& shape, double z) {
  if (faces.empty()) return 0;
  const Index host = hosts_of(faces, shape, z).begin;
  return host > 0 ? z + shape.low.z() - faces.floor(host) : faces.ceiling(0) - z - shape.low.z();
}

Sizes sizes_of(const Shape& shape, double clearance) {
  const Leaning leaning(shape.build, is_extrusion(shape.solid) ? own_height(shape.solid) : 0);
  return with_clearance(
      std::visit([&](const auto& solid) { return sizes_of_solid(solid, shape.build, leaning); }, shape.solid),
      clearance > contact_slack * shape.radius ? clearance : 0);
}

Shape with_sizes(const Shape& pattern, const Sizes& sizes) {
  if (!is_built_in(pattern.solid)) return pattern;
  Solid solid = pattern.solid;
  Build build = pattern.build;
  std::visit([&](auto& each) { set_sizes(each, build, sizes); }, solid);
  return make_shape(std::move(solid), std::move(build));
}

Shape filled(const Shape& shape) {
  if (!is_built_in(shape.solid)) return shape;
  if (std::holds_alternative<Ball>(shape.solid)) return make_shape(Ball{shape.radius});
  if (is_round(shape)) return swept(shape);
  const Vec2 sides = 2 * shape.high.cwiseMax(-shape.low).head<2>();
  return make_shape(Box{{sides.x(), sides.y(), shape.high.z() - shape.low.z()}});
}

Shape swept(const Shape& shape) {
  return make_shape(Cylinder{lateral_radius(shape), 0, shape.high.z() - shape.low.z()});
}

double reach_along(const Shape& shape, const Vec3& direction) {
  if (std::holds_alternative<Ball>(shape.solid)) return shape.radius;
  const Vec3 by_axis = direction.cwiseProduct(shape.low).cwiseMax(direction.cwiseProduct(shape.high));
  return is_round(shape) ? shape.high.x() * direction.head<2>().norm() + by_axis.z() : by_axis.sum();
}

double lateral_radius(const Shape& shape) {
  if (is_round(shape)) return shape.high.x();
  double radius = 0;
  if (const auto* mesh = std::get_if<UserMesh>(&shape.solid)) {
    for (const Vec3& point : mesh->data->boundary.points)
      radius = std::max(radius, point.head<2>().norm() + mesh->data->deviation);
  } else if (std::holds_alternative<Ellipsoid>(shape.solid)) {
    radius = shape.high.head<2>().maxCoeff();
  } else if (const Solid widest = widest_section(shape); shape.centre.head<2>().isZero(0) && is_built_in(widest)) {
    radius = measure_section(widest).reach;
  } else {
    for (const Vec2& corner : outline_around(widest)) radius = std::max(radius, corner.norm());
  }
  return radius;
}

}  // namespace metavie
