#pragma once

#include "media/plane_wave_sum.hpp"
#include "observables/current_spectrum.hpp"
#include "platform/communicator.hpp"

/// The atoms' field above and below them, as plane waves: Weyl's expansion.
namespace metavie {

struct Ray {
  LateralWave wave;
  double azimuth = 0;
};

/// The plane waves that all ranks' sources send upward and downward, with a substrate or without. along() and
/// the two fields are collective.
class OutgoingWaves {
 public:
  /// Keeps a reference to `spectrum`.
  OutgoingWaves(Communicator world, Green green, const CurrentSpectrum& spectrum);

  /// The substrate's permittivity over the background's; 1 if there is none.
  [[nodiscard]] Complex epsilon() const { return epsilon_; }
  /// The two planes at which the waves' amplitudes are given.
  [[nodiscard]] double top() const { return spectrum_.bounds().max().z(); }
  [[nodiscard]] double bottom() const { return green_.substrate() ? 0 : spectrum_.bounds().min().z(); }

  /// The far field's f along each ray, upward and downward, if the origin were in those planes. The columns run through
  /// x, y and z, then the incidences.
  [[nodiscard]] std::array<ComplexMatrix, 2> along(const std::vector<Ray>& rays) const;

  /// The rule for the field within `region`, which lies wholly beyond one of the planes.
  [[nodiscard]] std::vector<WeightedWave> rings_for(const Bounds& region, double tolerance) const;
  [[nodiscard]] Index azimuths_for(const Bounds& region, const LateralWave& wave, double tolerance) const;
  /// This rank's share of that field's waves. The amplitudes run through E and H, then the incidences.
  [[nodiscard]] PlaneWaveSum field_in(const Bounds& region, double tolerance) const;
  /// Its part that travels, which also has a meaning on the planes themselves.
  [[nodiscard]] PlaneWaveSum travelling_field_in(const Bounds& region, bool upward, double tolerance) const;

 private:
  [[nodiscard]] PlaneWaveSum sum_over(const std::vector<WeightedWave>& rings, const Bounds& region, bool upward,
                                      double tolerance) const;
  /// The longest lateral distance from a source to the region, in radians.
  [[nodiscard]] double lateral_reach(const Bounds& region) const;

  Communicator world_;
  Green green_;
  const CurrentSpectrum& spectrum_;
  Complex epsilon_;
};

[[nodiscard]] std::vector<Ray> ring_of(const LateralWave& wave, Index count);

}  // namespace metavie
