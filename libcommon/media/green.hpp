#pragma once

#include <memory>
#include <optional>

#include "input/case.hpp"
#include "media/medium.hpp"
#include "media/substrate.hpp"

/// Green's function of the medium: the kernels of (3) in docs/method.md, and the fields of point sources.
namespace metavie {

/// A homogeneous, lossless background, perhaps over a substrate. The background alone has one kernel, the direct wave
/// exp(ikr) / (4 pi r), whose mixing gives -k^2 L + D in (2) of docs/method.md.
class Green final : public Medium {
 public:
  Green(double vacuum_wavelength, double index);
  /// Over a substrate that fills z < 0. Its `permittivity` is relative to vacuum, and `tolerance` is its tables'.
  Green(double vacuum_wavelength, double index, Complex permittivity, double tolerance);

  /// k, in the background.
  [[nodiscard]] double wavenumber() const override { return wavenumber_; }
  [[nodiscard]] double background_index() const { return index_; }
  [[nodiscard]] const std::optional<Substrate>& substrate() const { return substrate_; }
  /// The background alone.
  [[nodiscard]] Green direct() const;
  /// The same medium, in coordinates whose origin is `height` above the present one.
  [[nodiscard]] Green seen_from(double height) const;
  /// Whether a point lies in the background.
  [[nodiscard]] bool is_above(double z) const { return !substrate_ || z >= substrate_->surface(); }
  [[nodiscard]] Indices rows_above(const Points& points) const;
  [[nodiscard]] bool depends_on_height() const override { return substrate_.has_value(); }
  [[nodiscard]] bool hides_power() const override {
    return substrate_ && (!substrate_->is_transparent() || substrate_->relative_index() > highest_surface_index);
  }
  [[nodiscard]] bool admits(double z) const override { return is_above(z); }
  [[nodiscard]] Vec3 wavenumbers_above(double z) const override;

  [[nodiscard]] const std::vector<Mixing>& mixings() const override;

  [[nodiscard]] Kernels kernels(const Points& targets, const Points& sources) const override;
  /// The same from their two parts, for a caller that integrates each in its own way. Either may be empty.
  [[nodiscard]] static Kernels joined(SplitMatrix direct_wave, Kernels reflected);

  /// The kernels' Fourier transform in the plane, between some heights. Unless it is `whole`, it lacks the plane waves
  /// that cross all heights: the reflected ones, and the half of the direct wave that is even in k_z. The rest is
  /// finite where k_z vanishes.
  [[nodiscard]] Kernels spectrum(const LateralWave& wave, const Vector& heights, bool whole) const;

  /// The field of unit strengths, within the substrate too. In rows and in columns, points run fastest and components
  /// slowest.
  [[nodiscard]] SplitMatrix fields(const Points& targets, const Points& sources) const;
  /// The direct wave's part of it, for some components of the sources.
  [[nodiscard]] SplitMatrix direct_fields(const Points& targets, const Points& sources, Range components) const;

 private:
  double wavenumber_;
  double index_;
  std::optional<Substrate> substrate_;
};

[[nodiscard]] std::unique_ptr<Green> make_green(const Case& problem, double wavelength);

}  // namespace metavie
