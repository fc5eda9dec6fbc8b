#pragma once

#include <vector>

#include "geometry/quadrature.hpp"

/// Integrates f(x) K(|x - x'|) g(x') along one axis of a box, from samples of K: (B2) and (B3) of docs/boxes.md.
/// Lengths are in units of the box's side.
namespace metavie {

/// The measures P_m(2 t - 1) dt for m < `terms`, as t takes x from `from` to `to`. On a point that is a delta function.
struct AxisSupport {
  double from = 0;
  double to = 0;
  Index terms = 1;

  [[nodiscard]] bool is_point() const { return from == to; }
};

/// What the samples must resolve.
struct SeparationDemands {
  Index order = 1;
  double shortest_interval = 1;  ///< Along this axis.
  double shortest_edge = 1;      ///< Of any cell, along any axis.
  double phase = 0;              ///< Radians of the kernel's shortest wave.
  double tolerance = 0;
};

/// K is interpolated at the Gauss nodes of panels that shrink toward 0, and the rest is exact. So the low powers of the
/// separation are exact too, of which a small atom's imaginary part consists. Boxes of usual proportions all get one
/// rule.
class SeparationRule {
 public:
  /// For separations up to 1, or `to_image` up to 2. The two share their panels below 1, so that on a conductor the
  /// errors of a charge and of its image cancel as they themselves do.
  SeparationRule(const SeparationDemands& demands, bool to_image);

  [[nodiscard]] Index size() const { return panels_.back().nodes.end; }
  [[nodiscard]] Vector nodes() const;
  /// The W of (B3), with a row for each node. The columns run through the terms of `a`, then those of `b`. A kernel
  /// that `is_odd` has the sign of x - x'.
  [[nodiscard]] Matrix weights(const AxisSupport& a, const AxisSupport& b, bool is_odd = false) const;

 private:
  struct Stretch {
    double low = 0;
    double high = 0;
    Range nodes;
    Matrix to_lagrange;  ///< Row i has the Legendre coefficients of the Lagrange polynomial of node i.

    /// A column for each separation.
    [[nodiscard]] Matrix lagrange_values(const Vector& separations) const;
  };

  [[nodiscard]] const Stretch& panel_at(double separation) const;
  /// The values of x - x' between which both the correlation and the interpolant are polynomials, rising.
  [[nodiscard]] std::vector<double> breaks(const AxisSupport& a, const AxisSupport& b) const;

  std::vector<Stretch> panels_;  ///< From the largest separations down.
};

}  // namespace metavie
