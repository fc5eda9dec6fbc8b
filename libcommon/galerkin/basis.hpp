#pragma once

#include <optional>
#include <vector>

#include "galerkin/expansion.hpp"
#include "galerkin/part_tensors.hpp"
#include "geometry/mesh.hpp"
#include "platform/block_diagonal.hpp"

/// An atom's basis functions, cell by cell, with their values and their mass matrix.
namespace metavie {

/// The local functions of one cell. Each is a vector polynomial u on the unit cube, carried over by the Piola map
/// w = J u / |det J|, which keeps fluxes and divergence: (4) of docs/method.md.
struct CellBasis {
  /// Row 3 f + a is component a of function f, in as many Legendre polynomials on each axis.
  Matrix coefficients;
  Expansion terms;
  Indices boundary_faces;

  [[nodiscard]] Index size() const { return coefficients.rows() / 3; }
};

/// A real basis for one atom's polarisation. The loops come first, and have no flux through the boundary; the stars
/// follow. Neither has any divergence, and order 1 is the paper's. The rest of the Raviart-Thomas space carries charge
/// in the volume, and only a tensor material has it.
struct Basis {
  Index order = 1;
  Index loops = 0;
  Index stars = 0;
  Index charged = 0;
  std::vector<CellBasis> cells;
  /// The axes whose mirrors, through the atom's centre, map it and its surroundings onto themselves.
  Indices mirrors{};
  /// For each function, with any mirrors: bit i is set if it is odd under mirror i, as its charge then is.
  Indices parities{};
  /// For each function, the lowest order that has it. Those up to any order span that order's whole space.
  Indices orders{};

  /// The functions of each parity. The self block couples none of one class to another.
  [[nodiscard]] std::vector<Indices> classes() const;
  [[nodiscard]] Index size() const { return loops + stars + charged; }
};

/// The number of Legendre polynomials along each axis, for rows of CellBasis::coefficients.
[[nodiscard]] inline Index terms_per_axis(const Matrix& coefficients) {
  return std::lround(std::cbrt(coefficients.cols()));
}

/// A coefficient that is not zero: in the row of component `axis`, and the column `term`.
struct FieldEntry {
  Index axis = 0;
  Index term = 0;
  double value = 0;

  auto operator<=>(const FieldEntry&) const = default;  // NOLINT(modernize-use-nullptr): a false alarm.
};
using SparseField = std::vector<FieldEntry>;

/// Those of each function, by rising term. A function on a hexahedron has at most four.
[[nodiscard]] std::vector<SparseField> sparse_fields(const Matrix& coefficients);

/// J, if it is the same throughout the cell.
[[nodiscard]] std::optional<Eigen::Matrix3d> constant_jacobian(const Cell& cell);

/// J u, that is w |det J|, on the rule's grid; column 3 f + a is component a of row-triple f of `coefficients`.
[[nodiscard]] Matrix piola_values(const Cell& cell, const Matrix& coefficients, const TensorRule& rule);
[[nodiscard]] Matrix piola_values(const std::array<Points, 3>& tangents, const Matrix& coefficients,
                                  const TensorRule& rule);

/// div u, that is |det J| div w, on the rule's grid, with a column for each function.
[[nodiscard]] Matrix divergence_values(const Matrix& coefficients, const TensorRule& rule);

/// The integrals of w_i . (tensor w_j) over one cell, for its local functions: M / chi in (2) of docs/method.md.
[[nodiscard]] ComplexMatrix cell_mass(const Cell& cell, const Matrix& coefficients, const Tensor& tensor);

/// Adds those integrals over the atom, or over some of its `cells`.
void add_mass(BlockDiagonal& block, const Mesh& mesh, const Basis& basis, const PartTensors& tensors,
              std::optional<Range> cells = {});

/// The integral of conj(P) . (hermitian P) over the atom, for each column of coefficients.
[[nodiscard]] Vector squared_field_norms(const Mesh& mesh, const Basis& basis, const ComplexMatrix& coefficients,
                                         const PartTensors& hermitian = 1);

}  // namespace metavie
