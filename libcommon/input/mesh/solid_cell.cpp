#include "input/mesh/solid_cell.hpp"

#include <cmath>
#include <map>
#include <set>
#include "input/mesh/partition.hpp"

namespace metavie {
namespace {

using GridWeights = std::array<double, max_cell_degree + 1>;

/// The Lagrange polynomials of the grid at t, or their derivatives.
GridWeights lagrange_weights(int degree, double t, bool differentiate) {
  GridWeights weights{};
  for (int i = 0; i <= degree; ++i) {
    double value = 1, slope = 0;
    for (int j = 0; j <= degree; ++j) {
      if (j == i) continue;
      const double root = cell_grid_point(degree, j), span = cell_grid_point(degree, i) - root;
      slope = (slope * (t - root) + value) / span;
      value *= (t - root) / span;
    }
    weights[i] = differentiate ? slope : value;
  }
  return weights;
}

Vec3 interpolate_nodes(const SolidCell& cell, const Vec3& cube, int differentiated_axis) {
  const int degree = degree_of(cell);
  std::array<GridWeights, 3> w{};
  for (int axis = 0; axis < 3; ++axis) w[axis] = lagrange_weights(degree, cube[axis], axis == differentiated_axis);
  Vec3 sum = Vec3::Zero();
  Index row = 0;
  for (int c = 0; c <= degree; ++c) {
    for (int b = 0; b <= degree; ++b) {
      for (int a = 0; a <= degree; ++a) sum += w[0][a] * w[1][b] * w[2][c] * cell.nodes.row(row++).transpose();
    }
  }
  return sum;
}

}  // namespace

double cell_grid_point(int degree, int i) {
  // (1 - cos(pi i / degree)) / 2, without its rounding.
  constexpr std::array<GridWeights, max_cell_degree> grids{{{0, 1}, {0, 0.5, 1}, {0, 0.25, 0.75, 1}}};
  return grids[degree - 1][i];
}

Vec3 reference_of_cube(CellType type, const Vec3& cube) {
  const double a = cube.x(), b = cube.y(), c = cube.z();
  if (type == CellType::hexahedron) return cube;
  return type == CellType::prism ? Vec3(a * (1 - b), b, c) : Vec3(a * (1 - b) * (1 - c), b * (1 - c), c);
}

Vec3 cube_of_reference(CellType type, const Vec3& reference) {
  const auto share = [](double part, double whole) { return whole > 1e-12 ? part / whole : 0.0; };
  const double x = reference.x(), y = reference.y(), z = reference.z();
  if (type == CellType::hexahedron) return reference;
  return type == CellType::prism ? Vec3(share(x, 1 - y), y, z) : Vec3(share(x, 1 - y - z), share(y, 1 - z), z);
}

int degree_of(const SolidCell& cell) {
  int count = 2;
  while (count * count * count < static_cast<int>(cell.nodes.rows())) ++count;
  return count - 1;
}

Vec3 cell_point(const SolidCell& cell, const Vec3& cube) {
  return interpolate_nodes(cell, cube, -1);
}

Vec3 cell_tangent(const SolidCell& cell, const Vec3& cube, int axis) {
  return interpolate_nodes(cell, cube, axis);
}

void separate_parts(std::vector<SolidCell>& cells, Index vertex_count) {
  if (std::ranges::none_of(cells, &SolidCell::part)) return;
  Partition pieces(std::ssize(cells));
  std::map<std::pair<Index, std::set<Index>>, Index> cell_at_face;
  for (Index c = 0; c < std::ssize(cells); ++c) {
    for (int face = 0; face < 6; ++face) {
      std::set<Index> vertices;
      for (int corner = 0; corner < 8; ++corner) {
        if ((corner >> face / 2 & 1) == face % 2) vertices.insert(cells[c].vertices[corner]);
      }
      if (vertices.size() >= 3) pieces.join(c, cell_at_face.try_emplace({cells[c].part, vertices}, c).first->second);
    }
  }
  for (Index c = 0; c < std::ssize(cells); ++c) {
    for (Index& vertex : cells[c].vertices) vertex += pieces.first_of(c) * vertex_count;
  }
}

}  // namespace metavie
