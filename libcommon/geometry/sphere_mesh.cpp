#include "geometry/sphere_mesh.hpp"

#include <cmath>
#include <functional>
#include <map>

namespace metavie {
namespace {

constexpr double core_half_width = 0.4;

/// A place in the ball: a point of the cube [-1, 1]^3 and, if that is on the cube's surface, how far out it has
/// moved from the core (0) to the sphere (1).
struct BallPoint {
  Vec3 on_cube;
  double outward = 0;

  [[nodiscard]] Vec3 position() const {
    const Vec3 equiangular = (on_cube * pi / 4).array().tan();
    return (1 - outward) * core_half_width * on_cube + outward * equiangular.normalized();
  }
};

class BallBuilder {
 public:
  BallBuilder(double radius, Index nodes_per_edge) : radius_(radius), grid_(lobatto_points(nodes_per_edge)) {}

  void add_cell(const std::function<BallPoint(const Vec3&)>& from_unit_cube) {
    std::array<Index, 8> vertices{};
    for (int corner = 0; corner < 8; ++corner) {
      vertices[corner] = vertex_at(from_unit_cube(Vec3(corner & 1, (corner >> 1) & 1, corner >> 2)).position());
    }
    const Index n = grid_.size();
    Points nodes(n * n * n, 3);
    for (Index i = 0; i < nodes.rows(); ++i) {
      nodes.row(i) = radius_ * from_unit_cube({grid_[i % n], grid_[i / n % n], grid_[i / (n * n)]}).position();
    }
    mesh_.emplace_back(vertices, std::move(nodes));
  }

  [[nodiscard]] const Mesh& mesh() const { return mesh_; }

 private:
  Index vertex_at(const Vec3& position) {
    const std::array key{std::lround(1e8 * position.x()), std::lround(1e8 * position.y()),
                         std::lround(1e8 * position.z())};
    return vertices_.try_emplace(key, std::ssize(vertices_)).first->second;
  }

  double radius_;
  Vector grid_;
  std::map<std::array<long, 3>, Index> vertices_;
  Mesh mesh_;
};

}  // namespace

Mesh sphere_mesh(double radius, const MeshRecipe& recipe) {
  const Index n = recipe.divisions;
  BallBuilder ball(radius, recipe.flat ? 2 : n == 1 ? 9 : 7);
  const auto across = [n](Index cell, double t) {
    return 2 * (static_cast<double>(cell) + t) / static_cast<double>(n) - 1;
  };
  for (Index i = 0; i < n * n * n; ++i) {
    ball.add_cell([&](const Vec3& t) {
      return BallPoint{{across(i % n, t[0]), across(i / n % n, t[1]), across(i / (n * n), t[2])}};
    });
  }
  for (size_t layer = 0; layer < recipe.layers.size(); ++layer) {
    const double inner = recipe.layers[layer], outer = layer + 1 < recipe.layers.size() ? recipe.layers[layer + 1] : 1;
    for (Index i = 0; i < faces_per_cell * n * n; ++i) {
      const Index face = i / (n * n), axis = face / 2;
      ball.add_cell([&](const Vec3& t) {
        BallPoint point{Vec3::Zero(), (1 - t[2]) * inner + t[2] * outer};
        point.on_cube[axis] = face % 2 == 0 ? -1 : 1;
        point.on_cube[(axis + 1) % 3] = across(i % n, t[0]);
        point.on_cube[(axis + 2) % 3] = across(i / n % n, t[1]);
        return point;
      });
    }
  }
  return ball.mesh();
}

}  // namespace metavie
