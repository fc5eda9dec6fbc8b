#pragma once

#include <memory>
#include <vector>

#include "input/case.hpp"
#include "platform/linear_algebra.hpp"

namespace metavie {

/// A point source has four strengths: k P_x, k P_y, k P_z and the charge, where P is its polarisation over the
/// background's permittivity. The factor k gives all four one unit.
inline constexpr Index source_components = 4;
inline constexpr Index charge_component = 3;

/// Rows of Green::fields() for each target: E, and H times the impedance of vacuum.
inline constexpr Index field_components = 6;

using Mixing = Eigen::Matrix4d;

/// The medium around the atoms, in mixed potentials. Sources s at r and s' at r' add to the system's matrix
///
///     sum over kernels n of   (s^T mixing_n s') kernel_n(r, r').
///
/// Mixings and kernels are symmetric. Kernel 0 is the direct wave exp(ikr) / (4 pi r), and no other is singular.
class Green {
 public:
  virtual ~Green() = default;

  /// k, in the background.
  [[nodiscard]] virtual double wavenumber() const = 0;
  [[nodiscard]] virtual double background_index() const = 0;
  [[nodiscard]] virtual const std::vector<Mixing>& mixings() const = 0;
  /// A row for each target and a column for each source.
  [[nodiscard]] virtual SplitMatrix kernel(Index which, const Points& targets, const Points& sources) const = 0;
  /// The field of unit strengths. In rows and in columns, points run fastest and components slowest.
  [[nodiscard]] virtual SplitMatrix fields(const Points& targets, const Points& sources) const = 0;

  [[nodiscard]] Index kernel_count() const { return std::ssize(mixings()); }
};

/// A homogeneous, lossless background: one kernel, whose mixing gives -k^2 L + D.
class FreeSpace final : public Green {
 public:
  FreeSpace(double vacuum_wavelength, double index);

  [[nodiscard]] double wavenumber() const override { return wavenumber_; }
  [[nodiscard]] double background_index() const override { return index_; }
  [[nodiscard]] const std::vector<Mixing>& mixings() const override { return mixings_; }
  [[nodiscard]] SplitMatrix kernel(Index which, const Points& targets, const Points& sources) const override;
  [[nodiscard]] SplitMatrix fields(const Points& targets, const Points& sources) const override;

 private:
  double wavenumber_;
  double index_;
  std::vector<Mixing> mixings_;
};

[[nodiscard]] std::unique_ptr<Green> make_green(const Case& problem, double wavelength);

/// Every kernel's real and imaginary parts, one above the other: what a real skeleton must reproduce.
[[nodiscard]] Matrix stacked_kernels(const Green& green, const Points& targets, const Points& sources);

}  // namespace metavie
