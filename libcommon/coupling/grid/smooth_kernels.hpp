#pragma once

#include <optional>

#include "geometry/interpolation.hpp"
#include "geometry/placement.hpp"
#include "media/medium.hpp"
#include "platform/communicator.hpp"

/// Kernels that are the medium's from some lateral distance on, and have no short wave anywhere: (C3) and (C4) of
/// docs/coupling.md.
namespace metavie {

/// Where they must hold.
struct Slab {
  std::vector<HeightRange> parts;  ///< One in each host, rising.
  double nearest = 0;              ///< The lateral distances between sources.
  double farthest = 0;
  bool repeats = false;  ///< As a periodic cell does. It has no tree to fall back on, and so may be thicker.

  [[nodiscard]] double bottom() const { return parts.front().bottom; }
};

/// The heights that some atoms fill in each host.
[[nodiscard]] std::vector<HeightRange> filled_heights(const Array& array, const Medium& medium);

/// They are known between a few heights. Kernels at one place are a column that runs through the target's height, the
/// source's, and then the kernels.
struct SmoothKernels {
  double band = 0;   ///< The largest lateral wavenumber.
  double range = 0;  ///< They vanish from this distance on.
  Index heights = 0;
  ComplexMatrix spectrum{};  ///< Their Fourier transform in the plane, at even steps from 0 to `band`.
  /// Only of a slab that repeats: the heights, and at the same steps what the medium's own transform must gain for the
  /// kernels to be smooth. Those never vanish, and within the farthest distance they are these.
  Vector levels{};
  ComplexMatrix smoothing{};

  [[nodiscard]] double step() const { return band / static_cast<double>(spectrum.cols() - 1); }
  [[nodiscard]] ComplexMatrix at(const Vector& distances) const;
};

/// With more, the tree is cheaper.
inline constexpr Index most_heights = 20;
/// So many even steps of the spectrum give any other of its values.
inline constexpr Index spectrum_stencil = 8;

/// How a source at any height of the slab is shared out among those few.
struct HeightWeights {
  std::vector<ChebyshevNodes> candidates;  ///< In each part.
  Matrix from_candidates;

  /// A column for each.
  [[nodiscard]] Matrix at(const Vector& heights) const;
};

/// About the band that smooth_kernels() comes to.
[[nodiscard]] double expected_band(const Medium& medium, const Slab& slab, double tolerance);

/// Collective. None if the slab is too thick, or no band of about that size meets the tolerance.
[[nodiscard]] std::optional<std::pair<SmoothKernels, HeightWeights>> smooth_kernels(const Communicator& world,
                                                                                    const Medium& medium,
                                                                                    const Slab& slab, double tolerance);

/// The same between sources that are near each other, and lie at those few heights.
class SmoothKernelsNearby {
 public:
  /// Up to the lateral distance `reach`.
  SmoothKernelsNearby(const SmoothKernels& kernels, double reach, double tolerance);

  /// Between two squares of nodes, of which the targets' is moved by `offset`. Sources run through some mixtures of the
  /// heights, which are the columns of each side's matrix, and then through the nodes.
  [[nodiscard]] Kernels between(const ChebyshevNodes& across, const Eigen::Vector2d& offset, const Matrix& of_targets,
                                const Matrix& of_sources) const;

 private:
  Index heights_;
  ChebyshevNodes squares_;  ///< Of the distance.
  SplitMatrix values_;      ///< There.
};

}  // namespace metavie
