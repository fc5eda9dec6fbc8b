#pragma once

#include <array>
#include <vector>

#include "geometry/quadrature.hpp"
#include "input/mesh/solid_cell.hpp"

/// Cells, as polynomial maps of the unit cube, and the meshes that they make.
namespace metavie {

/// Faces of the unit cube are numbered 2 axis + side; corners have their three coordinates as bits, x lowest.
inline constexpr int faces_per_cell = 6;
/// In place of a face's number: the cell's volume.
inline constexpr int whole_cell = -1;

/// A polynomial map from the unit cube, which is collapsed for a prism or a tetrahedron as in SolidCell.
class Cell {
 public:
  /// `nodes` is the image of a cubic grid of lobatto_points(); `vertices` names the corners within the mesh.
  Cell(const std::array<Index, 8>& vertices, Points nodes, Index part = 0);

  [[nodiscard]] const std::array<Index, 8>& vertices() const { return vertices_; }
  [[nodiscard]] CellType type() const {
    if (vertices_[4] == vertices_[5]) return CellType::tetrahedron;
    return vertices_[2] == vertices_[3] ? CellType::prism : CellType::hexahedron;
  }
  [[nodiscard]] const Points& nodes() const { return nodes_; }
  /// Of the atom: see input/shape_parts.hpp.
  [[nodiscard]] Index part() const { return part_; }

  [[nodiscard]] Points map(const TensorRule& rule) const;
  /// The derivative of the map along each axis of the cube.
  [[nodiscard]] std::array<Points, 3> tangents(const TensorRule& rule) const;

  struct Foot {
    Vec3 parameter;
    Vec3 speed;  ///< Length of each tangent there.
    double distance = 0;
  };
  /// The point of a face, or of the whole cell, that is nearest to `target`, found from the guess `start`.
  [[nodiscard]] Foot foot(const Vec3& target, int face, const Vec3& start) const;

 private:
  std::array<Index, 8> vertices_;
  Points nodes_;
  Index part_;
  Index terms_;
  Matrix coefficients_;
};

/// The cells of one shape, in its own coordinates. Cells that meet share a whole face, edge or vertex. Those of
/// different parts share no vertex, so that an interface is two charged faces.
using Mesh = std::vector<Cell>;

/// |det J| at each point, from Cell::tangents().
[[nodiscard]] Vector volume_elements(const std::array<Points, 3>& tangents);

/// Gauss's rule on a face, where the normal axis has one node of weight 1, or on the whole cell.
[[nodiscard]] TensorRule gauss_panel(int face, Index count);

/// The rule whose only node is `parameter`.
[[nodiscard]] TensorRule single_point(const Vec3& parameter);

}  // namespace metavie
