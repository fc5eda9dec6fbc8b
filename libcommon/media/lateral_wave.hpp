#pragma once

#include "media/stack.hpp"

/// The plane waves of a stack that share a lateral wavenumber: docs/layers.md.
namespace metavie {

/// It keeps a reference to its stack. Normal wavenumbers have no negative imaginary part.
class LateralWave {
 public:
  /// At kr = anchor + offset. An anchor at a branch point keeps the digits of a tiny offset. The films get a trace of
  /// loss, which keeps their guided waves' poles off the real axis.
  LateralWave(const Stack& stack, double anchor, double offset = 0)
      : LateralWave(stack, anchor, offset, trace_of_loss) {}
  /// With no such loss, for a path that passes below the poles.
  static LateralWave on_contour(const Stack& stack, double anchor, Complex offset) {
    return {stack, anchor, offset, 0};
  }
  /// From the cosine of its direction in the upper half-space, or in a transparent lower one.
  static LateralWave from_above(const Stack& stack, double cosine);
  static LateralWave from_below(const Stack& stack, double cosine);

  [[nodiscard]] const Stack& stack() const { return *stack_; }
  [[nodiscard]] double kr() const { return anchor_ + offset_.real(); }
  [[nodiscard]] Complex complex_kr() const { return anchor_ + offset_; }
  [[nodiscard]] Complex permittivity(Index layer) const;
  [[nodiscard]] Complex kz(Index layer) const;
  [[nodiscard]] Complex kz_above() const { return above_; }
  [[nodiscard]] Complex kz_below() const { return below_; }

  [[nodiscard]] bool operator==(const LateralWave&) const = default;

 private:
  /// Over a film's permittivity. Its waves then fade over 1e8 radians.
  static constexpr double trace_of_loss = 1e-8;

  LateralWave(const Stack& stack, double anchor, Complex offset, double loss);
  [[nodiscard]] Complex normal_wavenumber(Index layer) const;

  const Stack* stack_;
  double anchor_;
  Complex offset_;
  double loss_;
  Complex above_;
  Complex below_;
};

/// Two heights in one layer, at which waves are sent or received.
struct Span {
  Index layer = 0;
  double over_floor = 0;     ///< From the floor up to the lower height.
  double under_ceiling = 0;  ///< From the higher one up to the ceiling.
};

/// A wave with k_z is s times the unit vector across its plane of incidence, plus p (kr z - k_z outward) / epsilon.
inline constexpr size_t s_wave = 0, p_wave = 1;

/// What the faces reflect and transmit of those waves, in all their round trips: (L1) of docs/layers.md.
class LayerWaves {
 public:
  explicit LayerWaves(const LateralWave& wave);

  [[nodiscard]] const LateralWave& lateral() const { return wave_; }
  [[nodiscard]] Complex kz(Index layer) const { return layers_[layer].kz; }
  [[nodiscard]] Complex permittivity(Index layer) const { return layers_[layer].permittivity; }

  /// The columns are for a unit wave that rises from the top of `from`, and one that falls from its bottom. The rows
  /// have what then rises into the bottom of `to`, and falls into its top, after meeting a face at least once.
  [[nodiscard]] Eigen::Matrix2cd passage(size_t polarization, const Span& to, const Span& from) const;

  /// What a sheet of sources on the floor of a layer makes there. Every pole is large on some floor.
  [[nodiscard]] Complex response(size_t polarization, Index layer) const;
  /// The layer on whose floor that is largest; 0 if there is no face.
  [[nodiscard]] Index most_responsive(size_t polarization) const;

 private:
  /// Of all that lies beyond a face, by polarisation.
  struct Face {
    std::array<Complex, 2> reflects{};
    std::array<Complex, 2> transmits{};
  };
  struct InLayer {
    Complex permittivity;
    Complex kz;
    Complex across;  ///< exp(i k_z thickness); 0 in a half-space.
    Face floor{};
    Face ceiling{};
  };

  [[nodiscard]] static Face face_toward(const InLayer& own, const InLayer& next, const Face& beyond);

  LateralWave wave_;
  std::vector<InLayer> layers_;
};

/// Of the wave that rises or falls in a layer, and goes along the plane as the unit vector `outward` points.
[[nodiscard]] inline ComplexVec3 wavevector_of(const LayerWaves& waves, Index layer, bool rising, const Vec3& outward) {
  const double kr = waves.lateral().kr();
  return {kr * outward.x(), kr * outward.y(), rising ? waves.kz(layer) : -waves.kz(layer)};
}

/// Its E, from its parts.
[[nodiscard]] inline ComplexVec3 field_of(const LayerWaves& waves, Index layer, bool rising, const Vec3& outward,
                                          Complex s, Complex p) {
  p /= waves.permittivity(layer);
  const Complex level = rising ? -p * waves.kz(layer) : p * waves.kz(layer);
  return {level * outward.x() - s * outward.y(), level * outward.y() + s * outward.x(), p * waves.lateral().kr()};
}

/// The parts s and p that a summed `current` sends into the wave with this k_z, but for a factor i / (2 |k_z|).
[[nodiscard]] inline Eigen::Vector2cd parts_sent(double kr, Complex kz, const Vec3& outward,
                                                 const ComplexVec3& current) {
  return {outward.x() * current.y() - outward.y() * current.x(),
          kr * current.z() - kz * (outward.x() * current.x() + outward.y() * current.y())};
}

}  // namespace metavie
