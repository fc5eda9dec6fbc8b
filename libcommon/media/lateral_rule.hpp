#pragma once

#include "media/lateral_wave.hpp"

/// Quadrature over the lateral wavenumber, for a stack's coefficients over k_z times a phase.
namespace metavie {

/// The largest lengths that multiply kr, and the k_z of each half-space and of any one film, in an integrand's phase. A
/// round trip through every film is allowed for besides.
struct PhaseRates {
  double lateral = 0;
  double above = 0;
  double below = 0;
  double in_film = 0;
};

template <class Weight>
struct WaveNode {
  LateralWave wave;
  Weight weight = 0;
};

using WeightedWave = WaveNode<double>;

/// From 0 to `end` along the real axis. Its panels shrink toward the singularities, so each guided wave costs several
/// hundred nodes. With `phase_per_node` at 1.3 it is right to about 1e-10, and at 2.2 to about 1e-5.
[[nodiscard]] std::vector<WeightedWave> lateral_rule(const Stack& stack, double end, const PhaseRates& rates,
                                                     double phase_per_node = 1.3);

[[nodiscard]] inline double phase_per_node(double tolerance) {
  return tolerance < 1e-5 ? 1.6 : 2.4;
}

/// The same on a path that passes below the poles and the branch points of the films, for an analytic integrand.
[[nodiscard]] std::vector<WaveNode<Complex>> contour_rule(const Stack& stack, double end, const PhaseRates& rates);

/// Where that path is back on the real axis, for such a lateral rate; 0 with no film.
[[nodiscard]] double end_of_detour(const Stack& stack, double lateral_rate);

}  // namespace metavie
