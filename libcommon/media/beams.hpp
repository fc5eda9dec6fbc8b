#pragma once

#include "media/green.hpp"

/// Gaussian and apertured beams, as quadratures of plane waves.
namespace metavie {

/// One of the plane waves that make a beam, in the medium that it comes from.
struct BeamWave {
  Vec3 direction;
  ComplexVec3 amplitude;  ///< At the origin, with its quadrature weight.
  double solid_angle = 0;
};

/// Enough of them for the beam to be right to about `tolerance` within `region`.
[[nodiscard]] std::vector<BeamWave> beam_waves(const Green& green, const Incidence& beam, const Bounds& region,
                                               double tolerance);

/// The same waves as a density: the beam is the integral of at(s) exp(i k s . r) over the solid angle of s.
class BeamSpectrum {
 public:
  BeamSpectrum(const Green& green, const Incidence& beam, double tolerance);

  /// For any unit vector, in the medium that the beam comes from.
  [[nodiscard]] ComplexVec3 at(const Vec3& direction) const;
  /// The angle from the beam's axis beyond which it has no waves.
  [[nodiscard]] double widest() const { return widest_; }
  /// The radius, about the beam's `position`, of the sources that would make it.
  [[nodiscard]] double radius() const { return radius_; }

 private:
  Incidence beam_;
  double wavenumber_;
  bool crosses_plane_;  ///< Whether only the waves that cross z = 0 as the axis does are a part of it.
  double widest_ = pi;
  double radius_;
  double scale_ = 1;
};

/// The index of the medium that a wave comes from, over the background's.
[[nodiscard]] double source_index(const Green& green, const Vec3& direction);

}  // namespace metavie
