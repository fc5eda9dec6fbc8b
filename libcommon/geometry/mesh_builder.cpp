#include "geometry/mesh_builder.hpp"

#include <cmath>

namespace metavie {

void MeshBuilder::add_cell(const std::function<Vec3(const Vec3&)>& from_unit_cube, Index part) {
  std::array<Index, 8> vertices{};
  for (int corner = 0; corner < 8; ++corner) {
    vertices[corner] = vertex_at(from_unit_cube(Vec3(corner & 1, (corner >> 1) & 1, corner >> 2)), part);
  }
  const Index n = grid_.size();
  Points nodes(n * n * n, 3);
  for (Index i = 0; i < nodes.rows(); ++i)
    nodes.row(i) = from_unit_cube({grid_[i % n], grid_[i / n % n], grid_[i / (n * n)]});
  mesh_.emplace_back(vertices, std::move(nodes), part);
}

Index MeshBuilder::vertex_at(const Vec3& position, Index part) {
  // The odd factor keeps round coordinates off the half steps, where rounding would decide.
  const Vec3 steps = position * (pi * 1e8 / size_);
  const std::array key{std::lround(steps.x()), std::lround(steps.y()), std::lround(steps.z()), long{part}};
  return vertices_.try_emplace(key, std::ssize(vertices_)).first->second;
}

}  // namespace metavie
