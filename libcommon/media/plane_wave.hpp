#pragma once

#include "media/green.hpp"

/// Single plane waves, and what a bare stack makes of them.
namespace metavie {

/// The field amplitude exp(i wavevector . r), with r taken from `height` on the z axis. It is evanescent where the
/// wavevector is complex.
struct PlaneWave {
  ComplexVec3 wavevector;
  ComplexVec3 amplitude;
  Index incidence = 0;  ///< That it is a part of.
  double height = 0;

  [[nodiscard]] Complex phase_at(const Vec3& position) const {
    return std::exp(Complex(0, 1) * wavevector.cwiseProduct(position - height * Vec3::UnitZ()).sum());
  }
  [[nodiscard]] ComplexVec3 at_origin() const { return phase_at(Vec3::Zero()) * amplitude; }
};

/// A plane wave, and what a stack with no atoms reflects and transmits of it. One that travels upward comes from the
/// lowest layer. It keeps a reference to `green`.
class BareWave {
 public:
  BareWave(const Green& green, const Vec3& direction, const ComplexVec3& amplitude, Index incidence = 0);
  BareWave(const Green& green, const GivenWave& given);

  /// One or two waves, each from the face that it comes from; in a half-space, from the only one.
  [[nodiscard]] std::vector<PlaneWave> in(Index layer) const;
  /// The one that leaves the stack; with no face, its amplitude may be 0.
  [[nodiscard]] PlaneWave leaving(bool upward) const;

 private:
  /// Of a stack.
  void meet_faces(const LateralWave& wave, double azimuth);
  [[nodiscard]] PlaneWave passed(Index layer, bool rising) const;
  [[nodiscard]] PlaneWave wave_in(Index layer, bool rising, Complex s, Complex p) const;

  const Green& green_;
  PlaneWave arriving_;
  bool rises_;
  Index source_layer_;
  std::optional<LayerWaves> waves_;
  Vec3 outward_;
  std::array<Complex, 2> parts_;  ///< s and p, on the first face.
};

/// E and H, of a wave where its phase is 1.
[[nodiscard]] Eigen::RowVector<Complex, field_components> fields_of(const Green& green, const PlaneWave& wave);

}  // namespace metavie
