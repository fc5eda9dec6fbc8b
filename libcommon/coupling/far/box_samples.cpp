#include "coupling/far/box_samples.hpp"

#include <algorithm>
#include <cmath>
#include <set>

namespace metavie {
namespace {

/// So many are all kept.
constexpr double enough_proxies = 1000;

/// Samples along a line over which a wave turns by `phase`, and whose length is `aspect` times its distance from
/// the nearest singularity.
Index samples_along(double phase, double aspect, double tolerance) {
  const double digits = -std::log10(tolerance);
  return static_cast<Index>(std::ceil(0.45 * phase + digits * (0.3 + 0.55 * aspect))) + 2;
}

Vec3 wavenumbers_in(const TreePlan& plan, const Medium& medium) {
  return medium.wavenumbers_above(plan.origin.z() - plan.overhang.z());
}

/// The lowest, a middle and the highest row of boxes see all that any row does.
std::set<double> telling_corners(const TreePlan& plan, Index level, const Medium& medium) {
  const auto last = medium.depends_on_height() ? static_cast<Index>(plan.extent.z() / plan.side(level)) : 0;
  std::set<double> corners;
  for (const Index row : {Index{0}, last / 2, last}) corners.insert(plan.corner(level, {0, 0, row}).z());
  return corners;
}

/// One level's box and the space around it, about the box's centre.
struct Surround {
  Vec3 box;    ///< Half-widths of the sources.
  Vec3 reach;  ///< Half-widths of all the places where atoms can be.
  Vec3 wavenumbers;
  double tolerance = 0;

  /// Adds the two walls across `axis` of the cube of half-width `distance`.
  void add_walls(std::vector<Vec3>& points, int axis, double distance) const {
    const int u = (axis + 1) % 3, v = (axis + 2) % 3;
    const auto line = [&](int along) -> Vector {
      const double half = std::min(distance + std::max(0.0, box[along] - box[axis]), reach[along]);
      const double phase = 2 * half * wavenumbers[along] * std::min(1.0, box.norm() / distance);
      return Vector::LinSpaced(samples_along(phase, 2 * half / (distance - box[axis]), tolerance), -half, half);
    };
    for (const double a : line(u)) {
      for (const double b : line(v)) {
        for (const double side : {-distance, distance}) {
          Vec3& point = points.emplace_back();
          point[axis] = side;
          point[u] = a;
          point[v] = b;
        }
      }
    }
  }
};

}  // namespace

Points leaf_candidates(const TreePlan& plan, const Medium& medium, double tolerance) {
  const Vec3 width = plan.filled(0) + 2 * plan.overhang;
  std::array<Vector, 3> grid;
  for (int axis = 0; axis < 3; ++axis) {
    const Index count =
        samples_along(wavenumbers_in(plan, medium)[axis] * width[axis], width[axis] / plan.far_gap(), tolerance) + 1;
    grid[axis] = width[axis] * lobatto_points(count).array() - plan.overhang[axis];
  }
  const Index nx = grid[0].size(), ny = grid[1].size(), nz = grid[2].size();
  std::vector<Vec3> points;
  for (Index i = 0; i < nx * ny * nz; ++i) {
    const Index x = i % nx, y = i / nx % ny, z = i / (nx * ny);
    const bool on_wall = x % (nx - 1) == 0 || y % (ny - 1) == 0 || z % (nz - 1) == 0;
    // The walls fix a wave within, except at the cavity's resonances; a few inner points see those. A
    // lossy host's waves take more.
    if (on_wall || (x + 2 * y + 3 * z) % (medium.has_lossy_host() ? 2 : 7) == 0)
      points.emplace_back(grid[0][x], grid[1][y], grid[2][z]);
  }
  return as_points(points);
}

Proxies far_proxies(const TreePlan& plan, Index level, const Medium& medium, double tolerance) {
  const double side = plan.side(level);
  const Vec3 centre = plan.filled(level) / 2;
  const Vec3 last_corner = side * (plan.extent / side).array().floor();
  const Surround surround{centre + plan.overhang, (last_corner + centre).cwiseMax(plan.extent - centre) + plan.overhang,
                          wavenumbers_in(plan, medium), tolerance};
  const Eigen::Array3<bool> has_walls = plan.extent.array() >= 2 * side;
  const double nearest = 1.5 * side - plan.lateral_overhang(),
               farthest = has_walls.select(surround.reach, 0).maxCoeff();

  // A closed shell fixes the field beyond it. An open one does not, and the field is then a smooth function of 1 / r.
  const Index shells = has_walls.all() ? 1 : static_cast<Index>(std::ceil(-std::log10(tolerance))) + 1;
  std::vector<Vec3> points;
  for (const double inverse : Vector::LinSpaced(shells, 1 / farthest, 1 / nearest)) {
    for (int axis = 0; axis < 3; ++axis) {
      const bool within_reach = inverse * surround.reach[axis] > 1 - 1e-9;
      if (has_walls[axis] && within_reach) surround.add_walls(points, axis, 1 / inverse);
    }
  }
  // Each proxy has a row for every kernel, so that with several, a scattered share of them tells as much.
  const std::set<double> rows = telling_corners(plan, level, medium);
  const auto count = static_cast<double>(points.size() * rows.size());
  const double share =
      std::max(enough_proxies / count, 1 / static_cast<double>(medium.kernel_count() * std::ssize(rows)));
  std::vector<Vec3> admitted;
  std::vector<double> corners;
  // Rounding must not drop those that lie level with the atoms' ends.
  const HeightRange host{medium.host_layers().front().bottom - 1e-5 * side,
                         medium.host_layers().front().top + 1e-5 * side};
  double lot = 0;
  for (const double corner : rows) {
    for (const Vec3& point : points) {
      lot = std::fmod(lot + std::numbers::phi, 1);
      if (lot >= share) continue;
      if (!host.holds(corner + centre.z() + point.z())) continue;
      admitted.push_back(point);
      corners.push_back(corner);
    }
  }
  const Points around = as_points(admitted);
  // Uneven weights break the box's symmetry. With it, rounding would choose among equal pivots.
  const Eigen::ArrayXd uneven =
      1 + 0.1 * Eigen::ArrayXd::LinSpaced(around.rows(), 0, static_cast<double>(around.rows())).sin();
  return {around.rowwise() + centre.transpose(), Vector::Map(corners.data(), around.rows()),
          uneven * around.rowwise().norm().array()};
}

}  // namespace metavie
