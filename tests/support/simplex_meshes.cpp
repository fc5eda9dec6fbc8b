#include "support/simplex_meshes.hpp"

#include <algorithm>

#include "geometry/mesh_builder.hpp"

namespace metavie::test {

Mesh tetrahedral_box(const Vec3& size, int steps) {
  MeshBuilder builder(size.norm(), 2);
  for (int brick = 0; brick < steps * steps * steps; ++brick) {
    const Eigen::Vector3i place(brick % steps, brick / steps % steps, brick / (steps * steps));
    std::array axes{0, 1, 2};
    do {  // Kuhn's cut: one for each path along the edges from corner to corner.
      builder.add_cell([&](const Vec3& t) -> Vec3 {
        const Vec3 x = reference_of_cube(CellType::tetrahedron, t);
        const Vec3 within =
            x.sum() * Vec3::Unit(axes[0]) + (x.y() + x.z()) * Vec3::Unit(axes[1]) + x.z() * Vec3::Unit(axes[2]);
        return ((place.cast<double>() + within) / steps - Vec3(0.5, 0.5, 0)).cwiseProduct(size);
      });
    } while (std::next_permutation(axes.begin(), axes.end()));
  }
  return builder.mesh();
}

Mesh mixed_box(const Vec3& size) {
  MeshBuilder builder(size.norm(), 2);
  for (const double base : {0.0, 0.5}) {
    const auto at = [&](double x, double y, double z) -> Vec3 {
      return Vec3(x / 2, y - 0.5, base + z / 2).cwiseProduct(size);
    };
    builder.add_cell([&](const Vec3& t) { return at(t[0] - 1, t[1], t[2]); });
    builder.add_cell([&](const Vec3& t) { return at(t[0] * (1 - t[1]), t[1], t[2]); });
    builder.add_cell([&](const Vec3& t) { return at(1 - t[0] * (1 - t[1]), 1 - t[1], t[2]); });
  }
  return builder.mesh();
}

}  // namespace metavie::test
