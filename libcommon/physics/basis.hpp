#pragma once

#include <vector>

#include "geometry/mesh.hpp"
#include "physics/expansion.hpp"

namespace metavie {

/// The local functions of one cell. Each is a vector polynomial u on the unit cube, carried over by the Piola map
/// w = J u / |det J|, which keeps fluxes and divergence.
struct CellBasis {
  /// Row 3 f + a is component a of function f, in Legendre polynomials up to the basis's order on each axis.
  Matrix coefficients;
  Expansion terms;
  Indices boundary_faces;

  [[nodiscard]] Index size() const { return coefficients.rows() / 3; }
};

/// A real, divergence-free basis for one atom's polarisation. The loops come first, and have no flux through the
/// boundary; the stars follow. Order 1 is the paper's.
struct Basis {
  Index order = 1;
  Index loops = 0;
  Index stars = 0;
  std::vector<CellBasis> cells;

  [[nodiscard]] Index size() const { return loops + stars; }
};

/// J u, that is w |det J|, on the rule's grid; column 3 f + a is component a of row-triple f of `coefficients`.
[[nodiscard]] Matrix piola_values(const Cell& cell, const Matrix& coefficients, Index order, const TensorRule& rule);

/// The integrals of w_i . w_j over one cell, for the functions of its CellBasis.
[[nodiscard]] Matrix cell_mass(const Cell& cell, const Matrix& coefficients, Index order);

/// Adds `scale` times the integrals of w_i . w_j over the atom.
void add_mass(ComplexMatrix& block, const Mesh& mesh, const Basis& basis, Complex scale);

/// The integral of |P|^2 over the atom, for each column of coefficients.
[[nodiscard]] Vector squared_field_norms(const Mesh& mesh, const Basis& basis, const ComplexMatrix& coefficients);

}  // namespace metavie
