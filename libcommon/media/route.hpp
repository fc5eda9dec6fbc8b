#pragma once

#include <compare>

#include "media/lateral_wave.hpp"

namespace metavie {

/// One way by which waves go from a source to a target and meet a face: each end's layer, and which way they go there.
/// It takes in any number of round trips.
struct Route {
  Index to = 0;
  Index from = 0;
  bool arrives_rising = true;
  bool leaves_rising = false;

  [[nodiscard]] Route reversed() const { return {from, to, !leaves_rising, !arrives_rising}; }
  /// The least that its waves travel between the face at which they leave and that from which they arrive.
  [[nodiscard]] double least_way(const Stack& stack) const;

  auto operator<=>(const Route&) const = default;  // NOLINT(modernize-use-nullptr): a false alarm.
};

/// None with no face, one between half-spaces, and four between films.
[[nodiscard]] std::vector<Route> routes_between(const Stack& stack, Index to, Index from);

/// The spectra f of SommerfeldTable for one route, between its two faces: (L2) and (L3) of docs/layers.md.
class RouteSpectra {
 public:
  /// kr must not be 0.
  RouteSpectra(const LayerWaves& waves, const Route& route);

  /// In the order of Green::mixings().
  [[nodiscard]] Eigen::Array<Complex, 5, 1> kernels() const;

  /// For E = V + grad psi. The first column has V's lateral part per lateral current, its slope in z, and psi per
  /// vertical current and per charge. The second has E_z and V_z, each per vertical current and per charge.
  [[nodiscard]] Eigen::Array<Complex, 4, 2> fields() const;

 private:
  Complex s_;
  Complex p_;
  Complex slope_;  ///< d/dz at the target, and at the source.
  Complex source_slope_;
  Complex permittivity_;
  Complex source_permittivity_;
  Complex over_square_;  ///< 1 / kr^2.
};

}  // namespace metavie
