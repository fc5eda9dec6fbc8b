#pragma once

#include "media/lateral_rule.hpp"
#include "media/plane_wave_sum.hpp"
#include "observables/current_spectrum.hpp"
#include "platform/communicator.hpp"

/// The atoms' field above and below them, as plane waves: Weyl's expansion.
namespace metavie {

struct Ray {
  LateralWave wave;
  double azimuth = 0;
};

/// The plane waves that all ranks' sources send upward and downward, in a stack or without one. along(), the two
/// fields and the guided power are collective.
class OutgoingWaves {
 public:
  /// Keeps a reference to `spectrum`.
  OutgoingWaves(Communicator world, Green green, const CurrentSpectrum& spectrum);

  /// The two planes at which the waves' amplitudes are given.
  [[nodiscard]] double top() const { return green_.faces().above_all(spectrum_.bounds().max().z()); }
  [[nodiscard]] double bottom() const { return green_.faces().below_all(spectrum_.bounds().min().z()); }

  /// The far field's f along each ray, upward and downward, if the origin were in those planes. The columns run through
  /// x, y and z, then the incidences.
  [[nodiscard]] std::array<ComplexMatrix, 2> along(const std::vector<Ray>& rays) const;

  /// Those of the waves at the two planes, of sources that are so many radians across.
  [[nodiscard]] PhaseRates rates_across(double width) const;

  /// The rule for the field within `region`, which lies wholly beyond one of the planes.
  [[nodiscard]] std::vector<WeightedWave> rings_for(const Bounds& region, double tolerance) const;
  [[nodiscard]] Index azimuths_for(const Bounds& region, const LateralWave& wave, double tolerance) const;
  /// This rank's share of that field's waves. The amplitudes run through E and H, then the incidences.
  [[nodiscard]] PlaneWaveSum field_in(const Bounds& region, double tolerance) const;
  /// Its part that travels, which also has a meaning on the planes themselves.
  [[nodiscard]] PlaneWaveSum travelling_field_in(const Bounds& region, bool upward, double tolerance) const;

  /// What the guided waves of lossless films carry away, for each incidence: (L5) of docs/layers.md. The sources are
  /// `width` radians across.
  [[nodiscard]] Vector guided_power(double width, double tolerance) const;

 private:
  /// What the sources in one layer send along each ray (rows), for each incidence: s and p upward, and then downward.
  struct Sent {
    Span span;
    double bottom = 0;
    double top = 0;
    ComplexMatrix parts;
  };

  [[nodiscard]] std::vector<Sent> sent_along(const std::vector<Ray>& rays) const;
  [[nodiscard]] std::array<ComplexMatrix, 2> far_fields(const std::vector<Ray>& rays,
                                                        const std::vector<Sent>& sent) const;
  /// Summed over one ring, the imaginary part of the sources' work against their echoes.
  [[nodiscard]] Vector work_on_echoes(const LayerWaves& waves, const std::vector<Sent>& sent) const;
  [[nodiscard]] PlaneWaveSum sum_over(const std::vector<WeightedWave>& rings, const Bounds& region, bool upward,
                                      double tolerance) const;
  /// The longest lateral distance from a source to the region, in radians.
  [[nodiscard]] double lateral_reach(const Bounds& region) const;

  Communicator world_;
  Green green_;
  const CurrentSpectrum& spectrum_;
};

[[nodiscard]] std::vector<Ray> ring_of(const LateralWave& wave, Index count);

}  // namespace metavie
