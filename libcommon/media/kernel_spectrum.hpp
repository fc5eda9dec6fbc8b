#pragma once

#include "media/green.hpp"

namespace metavie {

/// Plane waves that cross all heights, and that a caller sums in its own way.
struct OmittedWaves {
  bool echoes = false;
  /// The hosts whose direct wave lacks its half that is even in k_z. The rest is finite where k_z vanishes.
  Indices even_halves{};
};

/// The kernels' Fourier transform in the plane, between some heights in the hosts.
[[nodiscard]] Kernels kernel_spectrum(const Green& green, const LateralWave& wave, const Vector& heights,
                                      const OmittedWaves& omitted = {});

}  // namespace metavie
