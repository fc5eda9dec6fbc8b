#pragma once

#include <array>

#include "platform/types.hpp"

/// Polynomials and quadrature on [0, 1] and on the unit cube. On a tensor grid the first axis runs fastest.
namespace metavie {

struct Rule {
  Vector nodes;
  Vector weights;
};

/// Gauss-Legendre, exact to degree 2 count - 1.
[[nodiscard]] const Rule& gauss_rule(Index count);

/// Two or more Chebyshev-Lobatto points, which include both ends.
[[nodiscard]] Vector lobatto_points(Index count);

/// Entry (i, j) is the Legendre polynomial P_j(2 t_i - 1), for j < count.
[[nodiscard]] Matrix legendre_values(const Vector& t, Index count);
/// The same, differentiated by t.
[[nodiscard]] Matrix legendre_slopes(const Vector& t, Index count);
/// From weighted values at `count` Gauss nodes to Legendre coefficients: entry (m, j) is (2m + 1) P_m(2 t_j - 1).
[[nodiscard]] Matrix legendre_from_gauss(Index count);

using TensorRule = std::array<Rule, 3>;

[[nodiscard]] TensorRule gauss_cube(Index count);
[[nodiscard]] Vector tensor_weights(const TensorRule& rule);

/// Applies one matrix along each axis, by sum factorisation. `fields` has a row for each field and a column for
/// each entry of the tensor; the result has a row for each new entry and a column for each field.
[[nodiscard]] Matrix apply_along_axes(const std::array<Matrix, 3>& factors, const Matrix& fields);

/// Values on the rule's grid of fields given by `count`^3 Legendre coefficients, laid out as above.
[[nodiscard]] Matrix evaluate_legendre(const Matrix& coefficients, Index count, const TensorRule& rule);

/// Nearly even points on the unit sphere (a Fibonacci lattice), with no mirror plane.
[[nodiscard]] Points sphere_points(Index count);

}  // namespace metavie
