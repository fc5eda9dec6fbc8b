#pragma once

#include "galerkin/basis.hpp"

/// A cell that is a patch in the plane times an interval of z. Its integrals are products of the two.
namespace metavie {

[[nodiscard]] bool is_upright(const Cell& cell);

/// Strengths at Gauss nodes, with a row for each node and a column for each Legendre polynomial.
struct UprightSources {
  Matrix along;                    ///< On a line.
  Matrix scalars;                  ///< On the patch, in the measure of the unit square.
  std::array<Matrix, 2> currents;  ///< The x and the y of those times its first tangent, and then times its second.
};

[[nodiscard]] UprightSources upright_sources(const Cell& cell, Index terms, Index nodes_per_edge);

/// As cell_mass(), for the identity.
[[nodiscard]] Matrix upright_mass(const Cell& cell, const Matrix& coefficients);

}  // namespace metavie
