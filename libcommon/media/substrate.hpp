#pragma once

#include <memory>

#include "input/case.hpp"
#include "media/lateral_wave.hpp"
#include "media/point_source.hpp"

namespace metavie {

/// Shorter waves, in a substrate of a higher index, are too weak to matter above it, and are left out.
inline constexpr double highest_surface_index = 12;

/// What a half-space adds to the field of the sources above it. With S[f] for the integral of SommerfeldTable, at
/// the lateral distance rho and the sum z of the two heights, its reflected kernels are
///
///     between lateral currents     -S[r_s]
///     between vertical currents    S[r_s - w]
///     between charges              S[w - r_p]
///     vertical current and charge  S[-i kz w]
///
/// Copies share their tables.
class Substrate {
 public:
  /// `permittivity` is over the background's, whose `wavenumber` and `index` these are. The surface is at z = 0.
  Substrate(double wavenumber, double index, Complex permittivity, double tolerance);

  /// The same, in coordinates whose origin is `height` above the present one.
  [[nodiscard]] Substrate seen_from(double height) const;

  /// The same, with tables of its own at `share` times the tolerance.
  [[nodiscard]] Substrate finer(double share) const;

  [[nodiscard]] double surface() const { return surface_; }
  [[nodiscard]] Complex permittivity() const { return epsilon_; }
  [[nodiscard]] double relative_index() const { return std::sqrt(epsilon_).real(); }
  [[nodiscard]] bool is_transparent() const { return metavie::is_transparent(epsilon_); }
  /// One over the length below which the kernels of currents cease to grow toward the image.
  [[nodiscard]] double contrast_wavenumber() const { return wavenumber_ * std::sqrt(std::abs(epsilon_ - 1.0)); }
  /// Of the shortest wave that travels far along the surface, up to `most` times the background's.
  [[nodiscard]] double surface_wavenumber(double most) const;

  /// In the order above.
  [[nodiscard]] static const std::vector<Mixing>& mixings();
  [[nodiscard]] Kernels kernels(const Points& targets, const Points& sources) const;
  /// As Green::spectrum().
  [[nodiscard]] Kernels spectrum(const LateralWave& wave, const Vector& heights) const;
  /// As Green::direct_fields(): the reflected field above the surface, and the whole field below it.
  [[nodiscard]] SplitMatrix fields(const Points& targets, const Points& sources, Range components) const;
  /// Where a source would make these kernels and fields singular: at the image of a target above the surface, and at
  /// one below.
  [[nodiscard]] Points singular_points(Points targets) const;

  /// Each depth of a target has tables of its own, and only so many are kept.
  static constexpr Index most_depths = 64;

 private:
  struct Tables;

  double wavenumber_;
  double index_;
  Complex epsilon_;
  double surface_ = 0;
  std::shared_ptr<Tables> tables_;
};

}  // namespace metavie
