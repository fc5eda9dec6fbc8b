#pragma once

#include <functional>
#include <map>

#include "geometry/mesh.hpp"

namespace metavie {

/// Makes cells from maps of the unit cube. Corners of one part at the same place become one vertex.
class MeshBuilder {
 public:
  /// `size` is about that of the whole shape.
  MeshBuilder(double size, Index nodes_per_edge) : size_(size), grid_(lobatto_points(nodes_per_edge)) {}

  void add_cell(const std::function<Vec3(const Vec3&)>& from_unit_cube, Index part = 0);
  [[nodiscard]] const Mesh& mesh() const { return mesh_; }

 private:
  Index vertex_at(const Vec3& position, Index part);

  double size_;
  Vector grid_;
  std::map<std::array<long, 4>, Index> vertices_;
  Mesh mesh_;
};

/// The point at `t` within one step, when steps begin at `starts` and the last ends at the next whole number.
[[nodiscard]] inline double within_step(const std::vector<double>& starts, size_t step, double t) {
  return (1 - t) * starts[step] + t * (step + 1 < starts.size() ? starts[step + 1] : std::floor(starts[step]) + 1);
}

}  // namespace metavie
