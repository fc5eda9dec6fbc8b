#pragma once

#include "input/case.hpp"

/// Where a lens's light is sampled, at one wavelength. The reader bounds the samples, and postproc takes them.
namespace metavie {

/// The Airy pattern's full width at half its peak, times k sin(theta).
inline constexpr double airy_width = 3.2327;

/// An aperture as a point on its axis sees it.
struct LensView {
  /// `atoms` is the box around them, and `index` is that of the medium at the height `z`.
  LensView(const Aperture& aperture, const Bounds& atoms, double z, double index, double wavelength);

  double index;
  double k;         ///< In that medium.
  double distance;  ///< From the atoms' nearer face; 0 among them.
  double sine;

  [[nodiscard]] double numerical_aperture() const { return index * sine; }
  /// Of an ideal lens's focus, at half its peak: across the axis, and along it.
  [[nodiscard]] double width() const { return airy_width / (k * sine); }
  [[nodiscard]] double depth() const { return 5.566 * (1 + std::sqrt(1 - sine * sine)) / (k * sine * sine); }
};

/// The index at the height z; in an opaque substrate, no less than the background's.
[[nodiscard]] double index_at(const Case& problem, double wavelength, double z);

/// From so many samples to each side, at four to a wave, a field is interpolated to `tolerance`.
[[nodiscard]] Index stencil_reach(double tolerance);
/// A square grid with a sample at `centre`, and `spare` ones beyond `reach` on each side.
[[nodiscard]] Grid level_grid_about(const Vec3& centre, double reach, double step, Index spare);

/// The planes and grids of one of `outputs.focal_planes`; docs/figures.md has the rules.
struct FocalGeometry {
  FocalGeometry(const FocalPlaneRequest& request, const Bounds& atoms, const Case& problem, double wavelength);

  Aperture aperture;
  LensView view;
  double way;     ///< 1 if the light leaves upward, and -1 if downward.
  double face;    ///< The height of the exit plane: the atoms' face that it leaves, or the substrate's surface.
  double radius;  ///< The window's.
  double reach;   ///< Of the window and all discs.
  double band;    ///< The highest wavenumber along the plane that has not died away there.
  Index stencil;  ///< The stencil_reach() for the case's accuracy.

  /// Four samples to the shortest wave.
  [[nodiscard]] Grid window_about(const Vec3& point) const;
  [[nodiscard]] Grid exit_grid() const;
};

}  // namespace metavie
