#pragma once

#include "observables/outgoing_waves.hpp"

namespace metavie {

/// The integrals of |f|^2 around rings of directions, from each atom's own pattern. Two atoms' cross term needs only as
/// many harmonics of their phase difference as their patterns have, so the cost does not grow with their distance.
class PairedRings {
 public:
  /// Collective. The rings have a k_r of at most `widest`, in the background's wavenumber.
  PairedRings(Communicator world, const Model& model, const std::vector<Radiators>& radiators, Index incidences,
              double widest, double tolerance);

  /// Collective. Upward and downward, with a row for each ring and a column for each incidence.
  [[nodiscard]] std::array<Matrix, 2> integrals(std::span<const WeightedWave> rings) const;

 private:
  /// exp(-i k_r . offset) but for its higher harmonics, along each ring in turn.
  [[nodiscard]] ComplexVector smooth_phases(std::span<const WeightedWave> rings, const Vec2& offset) const;

  Communicator world_;
  Green green_;
  Index highest_ = 0;  ///< The harmonic, in the product of two patterns.
  Index azimuths_ = 0;
  std::vector<Vec2> places_;              ///< Of all ranks' atoms.
  std::vector<CurrentSpectrum> spectra_;  ///< Of each of those, moved onto the z axis.
};

}  // namespace metavie
