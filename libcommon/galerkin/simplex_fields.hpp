#pragma once

#include "galerkin/cube_fields.hpp"
#include "galerkin/face_graph.hpp"

/// The local functions of prisms and tetrahedra.
namespace metavie {

/// Legendre polynomials along each axis; the collapse raises the degree by two.
[[nodiscard]] inline Index simplex_terms(Index order) {
  return order + 3;
}

/// The Raviart-Thomas fields of a tetrahedron or a prism, pulled back to the unit cube that collapses onto it. They
/// have the roles of those in cube_fields.hpp.
class SimplexFields {
 public:
  SimplexFields(CellType type, Index order);

  /// One for each moment of the face; the first has unit flux and even divergence, and the others neither.
  [[nodiscard]] std::vector<LocalField> face_fields(const FaceSide& side) const;
  [[nodiscard]] const std::vector<LocalField>& bubbles() const { return bubbles_; }
  [[nodiscard]] const std::vector<LocalField>& charged() const { return charged_; }

 private:
  /// The outward flux density of each moment (columns) at the Gauss nodes of the cube's face, and each one's order.
  [[nodiscard]] std::pair<Matrix, Indices> flux_densities(const FaceSide& side) const;

  Index order_;
  /// For each order from 1 on: from the flux densities on the six faces, and then the divergence, to the least field of
  /// that order that has them. Rows run through components, then terms.
  std::vector<Matrix> lifts_;
  Vector even_divergence_;
  std::vector<LocalField> bubbles_;
  std::vector<LocalField> charged_;
};

}  // namespace metavie
