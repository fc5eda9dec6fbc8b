#pragma once

#include <vector>

#include "input/faces.hpp"
#include "media/point_source.hpp"

/// All that compression and the solver know of what lies around the atoms.
namespace metavie {

/// Point sources s at r and s' at r' add to the system's matrix, by (3) of docs/method.md,
///
///     sum over kernels n of   (s^T mixing_n s') kernel_n(r, r').
///
/// That sum is symmetric, and a mixing has at most one entry in a row. No kernel changes under a lateral shift or a
/// turn about z.
class Medium {
 public:
  virtual ~Medium() = default;

  /// The largest k of a layer that holds atoms.
  [[nodiscard]] virtual double host_wavenumber() const = 0;
  /// Those layers, rising. The kernels are smooth within each, and a point beyond them counts as in the nearest.
  [[nodiscard]] virtual std::vector<HeightRange> host_layers() const = 0;
  [[nodiscard]] virtual bool has_lossy_host() const = 0;

  [[nodiscard]] virtual const std::vector<Mixing>& mixings() const = 0;
  [[nodiscard]] Index kernel_count() const { return std::ssize(mixings()); }
  [[nodiscard]] virtual Kernels kernels(const Points& targets, const Points& sources) const = 0;

  /// Whether the kernels change under a shift along z.
  [[nodiscard]] virtual bool depends_on_height() const = 0;
  /// Whether some of the power that atoms give off is lost in it, or reaches no far field that can be summed.
  [[nodiscard]] virtual bool hides_power() const = 0;
  /// The largest wavenumber along each axis that the kernels have between far points no lower than z.
  [[nodiscard]] virtual Vec3 wavenumbers_above(double z) const = 0;
};

/// Every kernel's real and imaginary parts, one above the other: what a real skeleton must reproduce.
[[nodiscard]] Matrix stacked_kernels(const Medium& medium, const Points& targets, const Points& sources);

}  // namespace metavie
