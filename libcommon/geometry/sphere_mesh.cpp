#include "geometry/sphere_mesh.hpp"

#include "geometry/mesh_builder.hpp"

namespace metavie {

Mesh sphere_mesh(const Ball& ball, const MeshRecipe& recipe, double core_radius) {
  const Ball innermost = core_radius > 0 ? Ball{core_radius} : ball;
  const Index innermost_part = core_radius > 0 ? 1 : 0;
  const double core_half_width = 0.4 * innermost.radius;
  const Index n = recipe.divisions;
  MeshBuilder builder(ball.radius, recipe.flat ? 2 : n == 1 ? 9 : 7);
  const auto across = [n](Index cell, double t) {
    return 2 * (static_cast<double>(cell) + t) / static_cast<double>(n) - 1;
  };
  for (Index i = 0; ball.inner_radius == 0 && i < n * n * n; ++i) {
    builder.add_cell(
        [&](const Vec3& t) -> Vec3 {
          return core_half_width * Vec3(across(i % n, t[0]), across(i / n % n, t[1]), across(i / (n * n), t[2]));
        },
        innermost_part);
  }
  for (size_t layer = 0; layer < recipe.layers.size(); ++layer) {
    const double zone = std::floor(recipe.layers[layer]);
    const Ball own = zone == 0 ? innermost : Ball{ball.radius, core_radius};
    for (Index i = 0; i < faces_per_cell * n * n; ++i) {
      const Index face = i / (n * n), axis = face / 2;
      builder.add_cell(
          [&](const Vec3& t) -> Vec3 {
            Vec3 on_cube;
            on_cube[axis] = face % 2 == 0 ? -1 : 1;
            on_cube[(axis + 1) % 3] = across(i % n, t[0]);
            on_cube[(axis + 2) % 3] = across(i / n % n, t[1]);
            const Vec3 equiangular = Vec3((on_cube * pi / 4).array().tan()).normalized();
            const Vec3 inner = own.inner_radius > 0 ? own.inner_radius * equiangular : core_half_width * on_cube;
            const double outward = within_step(recipe.layers, layer, t[2]) - zone;
            return (1 - outward) * inner + outward * own.radius * equiangular;
          },
          zone == 0 ? innermost_part : 0);
    }
  }
  return builder.mesh();
}

}  // namespace metavie
