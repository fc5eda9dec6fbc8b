#pragma once

#include "platform/types.hpp"

/// Polynomial interpolation along one line.
namespace metavie {

/// Chebyshev's nodes of the first kind on an interval, rising. An only node lies in the middle.
struct ChebyshevNodes {
  double low = 0;
  double high = 0;
  Index count = 1;

  [[nodiscard]] Vector nodes() const;
  /// Lagrange's polynomials, with a row for each node and a column for each place.
  [[nodiscard]] Matrix weights(const Vector& places) const;
};

/// How many such nodes hold exp(i x) to `tolerance`, from -`phase` to `phase`.
[[nodiscard]] Index nodes_for_wave(double phase, double tolerance);

/// Lagrange's polynomials at a place, for the nodes 0, 1, ... up to the size of `weights`.
void fill_even_weights(Eigen::Ref<Vector> weights, double place);

}  // namespace metavie
