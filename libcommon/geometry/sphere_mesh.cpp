#include "geometry/sphere_mesh.hpp"

#include <algorithm>

#include "geometry/mesh_builder.hpp"
#include "input/shape_parts.hpp"

namespace metavie {
namespace {

constexpr double core_half_width = 0.4;

/// What lies between two heights of a ball: the whole, a cap at either pole, or a slab. It is an image of the unit
/// ball, of its lower or upper half, or of a stack of its equator's disc.
struct BallRow {
  std::optional<double> floor{};
  std::optional<double> ceiling{};
  Index level = 0;

  /// On the cube from -1 to 1, at the share `t` of the row's height.
  [[nodiscard]] double cube_z(double t) const { return std::lerp(floor ? 0 : -1, ceiling ? 0 : 1, t); }

  [[nodiscard]] Index cells_high(double radius, Index divisions) const {
    if (!floor || !ceiling) return floor || ceiling ? (divisions + 1) / 2 : divisions;
    const double quarters = (std::asin(*ceiling / radius) - std::asin(*floor / radius)) / (pi / 2);
    return static_cast<Index>(std::ceil(0.99 * quarters * static_cast<double>(divisions)));
  }

  /// A cap's map is the projective one that keeps the sphere, and so takes the equator's plane to its own.
  [[nodiscard]] Vec3 image(double radius, const Vec3& unit, double t) const {
    const double z = floor && ceiling ? std::sin(std::lerp(std::asin(*floor / radius), std::asin(*ceiling / radius), t))
                                      : floor.value_or(ceiling.value_or(0)) / radius;
    const double across = std::sqrt(1 - z * z);
    return radius / (1 + z * unit.z()) * Vec3(across * unit.x(), across * unit.y(), unit.z() + z);
  }
};

/// A cap much larger than a half would be too distorted, so a row also ends at the equator unless a cut is near it.
std::vector<BallRow> rows_of_ball(double radius, const std::vector<double>& cuts) {
  std::vector<double> heights = cuts;
  if (!cuts.empty() && std::ranges::none_of(cuts, [&](double cut) { return std::abs(cut) < 0.3 * radius; }))
    heights.insert(std::ranges::upper_bound(heights, 0.0), 0);
  std::vector<BallRow> rows(1);
  for (const double height : heights) {
    rows.back().ceiling = height;
    rows.push_back({height, {}, std::ranges::upper_bound(cuts, height) - cuts.begin()});
  }
  return rows;
}

class BallMesher {
 public:
  BallMesher(const Ball& ball, const MeshRecipe& recipe, const Build& build)
      : ball_(ball),
        innermost_(build.core_radius > 0 ? Ball{build.core_radius} : ball),
        recipe_(recipe),
        build_(build),
        builder_(ball.radius, recipe.flat             ? 2
                              : recipe.divisions == 1 ? 9
                                                      : 7) {}

  Mesh run() && {
    const double hollow = ball_.inner_radius + build_.core_radius;
    for (const BallRow& row : rows_of_ball(hollow > 0 ? hollow : ball_.radius, build_.cuts)) {
      counts_ << recipe_.divisions, recipe_.divisions, row.cells_high(ball_.radius, recipe_.divisions);
      if (ball_.inner_radius == 0) add_core(row);
      for (size_t layer = 0; layer < recipe_.layers.size(); ++layer) {
        for (Index face = 0; face < faces_per_cell; ++face) {
          if (!(face == 4 && row.floor) && !(face == 5 && row.ceiling)) add_face(row, layer, face);
        }
      }
    }
    return builder_.mesh();
  }

 private:
  [[nodiscard]] double share(Index axis, Index cell, double t) const {
    return (static_cast<double>(cell) + t) / static_cast<double>(counts_[axis]);
  }
  [[nodiscard]] static Vec3 on_cube(const BallRow& row, const Vec3& shares) {
    return {2 * shares.x() - 1, 2 * shares.y() - 1, row.cube_z(shares.z())};
  }
  [[nodiscard]] Index part_of(const BallRow& row, bool is_innermost) const {
    return part_number(build_, row.level, is_innermost && build_.core_radius > 0 ? 1 : 0);
  }

  void add_core(const BallRow& row) {
    const Index n = recipe_.divisions;
    for (Index i = 0; i < counts_.prod(); ++i) {
      const auto map = [&](const Vec3& t) {
        const Vec3 shares(share(0, i % n, t[0]), share(1, i / n % n, t[1]), share(2, i / (n * n), t[2]));
        return row.image(innermost_.radius, core_half_width * on_cube(row, shares), shares.z());
      };
      builder_.add_cell(map, part_of(row, true));
    }
  }

  void add_face(const BallRow& row, size_t layer, Index face) {
    const double zone = std::floor(recipe_.layers[layer]);
    const Ball own = zone == 0 ? innermost_ : Ball{ball_.radius, build_.core_radius};
    const Index normal = face / 2, first = (normal + 1) % 3, second = (normal + 2) % 3;
    for (Index i = 0; i < counts_[first] * counts_[second]; ++i) {
      const auto map = [&](const Vec3& t) -> Vec3 {
        Vec3 shares;
        shares[normal] = static_cast<double>(face % 2);
        shares[first] = share(first, i % counts_[first], t[0]);
        shares[second] = share(second, i / counts_[first], t[1]);
        const Vec3 cube = on_cube(row, shares), equiangular = Vec3((cube * pi / 4).array().tan()).normalized();
        const Vec3 inner = own.inner_radius > 0 ? row.image(own.inner_radius, equiangular, shares.z())
                                                : row.image(own.radius, core_half_width * cube, shares.z());
        const double outward = within_step(recipe_.layers, layer, t[2]) - zone;
        return (1 - outward) * inner + outward * row.image(own.radius, equiangular, shares.z());
      };
      builder_.add_cell(map, part_of(row, zone == 0));
    }
  }

  Ball ball_;
  Ball innermost_;
  const MeshRecipe& recipe_;
  const Build& build_;
  MeshBuilder builder_;
  Eigen::Vector3<Index> counts_ = Eigen::Vector3<Index>::Zero();  ///< Of the present row's cells, along each axis.
};

}  // namespace

Mesh sphere_mesh(const Ball& ball, const MeshRecipe& recipe, const Build& build) {
  return BallMesher(ball, recipe, build).run();
}

}  // namespace metavie
