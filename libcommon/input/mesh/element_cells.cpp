#include "input/mesh/element_cells.hpp"

#include <fmt/format.h>

#include <Eigen/Geometry>
#include <cmath>
#include <map>

#include "input/mesh/element_types.hpp"
#include "platform/linear_algebra.hpp"

namespace metavie {
namespace {

using Powers = Eigen::Array3i;

/// The triples from 0 to `most` that lie in the reference cell scaled by `most`, first axis fastest.
std::vector<Powers> cell_lattice(CellType type, int most) {
  std::vector<Powers> lattice;
  for (int k = 0; k <= most; ++k) {
    for (int j = 0; j <= most; ++j) {
      for (int i = 0; i <= most; ++i) {
        const int sum = type == CellType::tetrahedron ? i + j + k : type == CellType::prism ? i + j : 0;
        if (sum <= most) lattice.emplace_back(i, j, k);
      }
    }
  }
  return lattice;
}

/// The monomials that span an element's map. Serendipity elements have degree 2 in one factor of the cell at most.
std::vector<Powers> element_monomials(const ElementLayout& layout) {
  std::vector<Powers> monomials = cell_lattice(layout.type, layout.degree);
  std::erase_if(monomials, [&](const Powers& p) {
    const bool is_prism = layout.type == CellType::prism;
    return layout.serendipity && (is_prism ? p.sum() == 4 : (p == 2).count() > 1);
  });
  return monomials;
}

/// A row for each point and a column for each monomial, differentiated along `axis` unless that is -1.
Matrix monomial_values(const std::vector<Powers>& monomials, const std::vector<Vec3>& points, int axis = -1) {
  Matrix values = Matrix::Ones(std::ssize(points), std::ssize(monomials));
  for (Index m = 0; m < values.cols(); ++m) {
    for (Index i = 0; i < values.rows(); ++i) {
      for (int d = 0; d < 3; ++d) {
        const int power = monomials[m][d];
        values(i, m) *=
            d == axis ? power * std::pow(points[i][d], std::max(power - 1, 0)) : std::pow(points[i][d], power);
      }
    }
  }
  return values;
}

/// What turns the nodes of one type of element into a cell's.
class ElementMap {
 public:
  ElementMap(const ElementLayout& layout, int cell_degree) : type_(layout.type), monomials_(element_monomials(layout)) {
    for (Index i = 0; i < layout.node_count(); ++i) nodes_.push_back(layout.node(i));
    const ComplexMatrix at_nodes = monomial_values(monomials_, nodes_).cast<Complex>();
    coefficients_ = lu_factor(at_nodes).solve(ComplexMatrix::Identity(at_nodes.rows(), at_nodes.rows())).real();
    tabulate_grid(cell_degree);
    tabulate_slopes(layout.degree);
  }

  /// The Jacobian's determinant on a lattice that includes the element's corners, edges and faces.
  [[nodiscard]] Vector jacobians(const Points& nodes) const {
    const Points relative = nodes.rowwise() - nodes.row(0);
    const Points a = slopes_[0] * relative, b = slopes_[1] * relative, c = slopes_[2] * relative;
    Vector determinants(a.rows());
    for (Index i = 0; i < a.rows(); ++i) determinants[i] = a.row(i).cross(b.row(i)).dot(c.row(i));
    return determinants;
  }

  /// The same element with its first two reference axes exchanged, which every type's nodes allow.
  [[nodiscard]] Indices mirrored(const Indices& nodes) const {
    Indices result;
    for (const Vec3& r : nodes_) result.push_back(nodes[node_at({r.y(), r.x(), r.z()})]);
    return result;
  }

  [[nodiscard]] SolidCell cell(const Indices& names, const Points& nodes) const {
    SolidCell cell{type_, {}, to_grid_.lazyProduct(nodes)};
    for (int corner = 0; corner < 8; ++corner) {
      cell.vertices[corner] = names[node_at(reference_of_cube(type_, Vec3(corner & 1, corner >> 1 & 1, corner >> 2)))];
    }
    return cell;
  }

 private:
  [[nodiscard]] Index node_at(const Vec3& reference) const {
    return std::ranges::find(nodes_, reference) - nodes_.begin();
  }

  void tabulate_grid(int degree) {
    std::vector<Vec3> grid;
    for (const Powers& p : cell_lattice(CellType::hexahedron, degree)) {
      const Vec3 cube(cell_grid_point(degree, p[0]), cell_grid_point(degree, p[1]), cell_grid_point(degree, p[2]));
      grid.push_back(reference_of_cube(type_, cube));
    }
    // Weights of 0 and 1 are made exact, so that neighbours agree on their corners to the last bit.
    to_grid_ = monomial_values(monomials_, grid) * coefficients_;
    for (double& weight : to_grid_.reshaped()) {
      if (std::abs(weight - std::round(weight)) < 1e-10) weight = std::round(weight);
    }
  }

  void tabulate_slopes(int degree) {
    const int steps = type_ == CellType::tetrahedron && degree == 1 ? 1 : 4 * degree;
    std::vector<Vec3> samples;
    for (const Powers& p : cell_lattice(type_, steps)) samples.emplace_back(p.cast<double>() / steps);
    for (int axis = 0; axis < 3; ++axis) slopes_[axis] = monomial_values(monomials_, samples, axis) * coefficients_;
  }

  CellType type_;
  std::vector<Powers> monomials_;
  std::vector<Vec3> nodes_;
  Matrix coefficients_;
  Matrix to_grid_;
  std::array<Matrix, 3> slopes_;
};

Points positions_of_nodes(const MeshListing& listing, const Indices& nodes) {
  Points positions(nodes.size(), 3);
  for (Index i = 0; i < positions.rows(); ++i) positions.row(i) = listing.nodes[nodes[i]];
  return positions;
}

int highest_element_degree(const MeshListing& listing) {
  int degree = 1;
  for (Index e = 0; e < std::ssize(listing.elements); ++e) {
    const int type = listing.elements[e].type;
    const auto layout = element_layout(type);
    if (!layout) {
      listing.refuse(e, fmt::format("is a {}, which cannot be a cell; use tetrahedra, prisms or hexahedra of order 1 "
                                    "or 2, or complete ones of order 3",
                                    element_type(type)->name()));
    }
    degree = std::max(degree, layout->degree);
  }
  return degree;
}

SolidCell checked_cell(const MeshListing& listing, Index element, const ElementMap& map) {
  Indices names = listing.elements[element].nodes;
  const Points nodes = positions_of_nodes(listing, names);
  const Vector jacobians = map.jacobians(nodes);
  const double largest = jacobians.cwiseAbs().maxCoeff();
  const double size = (nodes.colwise().maxCoeff() - nodes.colwise().minCoeff()).norm();
  if (largest <= 1e-10 * size * size * size) listing.refuse(element, "has no volume; mesh the shape again");
  if (jacobians.minCoeff() < -1e-9 * largest && jacobians.maxCoeff() > 1e-9 * largest) {
    listing.refuse(element,
                   "is tangled: its Jacobian changes sign; check the order of its nodes, or mesh more finely "
                   "where the shape is curved");
  }
  if (jacobians.sum() < 0) names = map.mirrored(names);
  return map.cell(names, positions_of_nodes(listing, names));
}

}  // namespace

std::vector<SolidCell> cells_of_elements(const MeshListing& listing) {
  const int degree = highest_element_degree(listing);
  std::map<int, ElementMap> maps;
  std::vector<SolidCell> cells;
  for (Index e = 0; e < std::ssize(listing.elements); ++e) {
    const int type = listing.elements[e].type;
    cells.push_back(checked_cell(listing, e, maps.try_emplace(type, *element_layout(type), degree).first->second));
  }
  return cells;
}

}  // namespace metavie
