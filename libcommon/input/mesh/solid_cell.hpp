#pragma once

#include <array>

#include "platform/types.hpp"

/// The cells of a mesh file, as maps of the unit cube.
namespace metavie {

enum class CellType { hexahedron, prism, tetrahedron };

/// A cell as a polynomial map from the unit cube (a, b, c), with a positive Jacobian. The cube is collapsed for a
/// prism, whose reference coordinates are (a (1 - b), b, c), and a tetrahedron, (a (1 - b) (1 - c), b (1 - c), c).
struct SolidCell {
  CellType type = CellType::hexahedron;
  /// Names of the cube's corners, whose coordinates are the bits of the place, a lowest. Collapsed ones repeat.
  std::array<Index, 8> vertices{};
  /// The image of the cubic grid of degree + 1 Chebyshev-Lobatto points along each axis, a fastest.
  Points nodes;
  Index part = 0;  ///< Cells of different parts share no vertex.
};

inline constexpr int max_cell_degree = 3;

/// Point `i` of the degree + 1 Chebyshev-Lobatto points on [0, 1].
[[nodiscard]] double cell_grid_point(int degree, int i);

[[nodiscard]] Vec3 reference_of_cube(CellType type, const Vec3& cube);
/// The inverse; a collapsed coordinate comes out as 0.
[[nodiscard]] Vec3 cube_of_reference(CellType type, const Vec3& reference);

[[nodiscard]] int degree_of(const SolidCell& cell);
[[nodiscard]] Vec3 cell_point(const SolidCell& cell, const Vec3& cube);
/// The derivative of the map along one axis of the cube.
[[nodiscard]] Vec3 cell_tangent(const SolidCell& cell, const Vec3& cube, int axis);

/// Each piece of a part gets vertices of its own. Its pieces may meet in an edge, and would be taken for one.
void separate_parts(std::vector<SolidCell>& cells, Index vertex_count);

}  // namespace metavie
