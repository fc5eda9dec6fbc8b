#pragma once

#include "media/beams.hpp"
#include "observables/cone_rule.hpp"

namespace metavie {

/// What leaves of a beam far away, with no atoms: the beam itself, or what the stack reflects and transmits of it.
class BeamFarField {
 public:
  BeamFarField(const Green& green, const Incidence& beam, double tolerance);

  /// As FarField::amplitudes().
  [[nodiscard]] ComplexMatrix amplitudes(const Points& directions) const;
  /// It is 0 outside these, which do not overlap.
  [[nodiscard]] std::vector<SkyPatch> patches() const;
  /// For its square, and its product with the field of the sources within `box`, which has the detail `of_sources`.
  [[nodiscard]] SkyDetail detail_with(const Bounds& box, SkyDetail of_sources) const;

 private:
  [[nodiscard]] ComplexVec3 amplitude(const Vec3& direction) const;

  Green green_;
  Incidence beam_;
  BeamSpectrum spectrum_;
};

/// At most so many radians does a wave gain on its way from the origin through all the films.
[[nodiscard]] double depth_of_stack(const Green& green);

/// Over the background's index, that of the medium far away in a direction with this z; 0 in an opaque substrate.
[[nodiscard]] double far_index(const Green& green, double z);

}  // namespace metavie
