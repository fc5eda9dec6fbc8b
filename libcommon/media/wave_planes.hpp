#pragma once

#include "media/plane_wave_sum.hpp"

/// Many plane waves at many points of level planes, by a non-uniform FFT. The cost is that of the waves plus that of
/// the points, and not their product.
namespace metavie {

/// Even points of a plane, from a start. Both steps are level.
struct PlanePoints {
  std::array<Vec3, 2> steps;
  std::array<Index, 2> counts;

  [[nodiscard]] Index size() const { return counts[0] * counts[1]; }
};

/// The sum of some `waves`. Its rows run along the first step, the second, and then through the `starts`.
[[nodiscard]] ComplexMatrix sum_on_planes(const PlaneWaveSum& sum, Range waves, const Points& starts,
                                          const PlanePoints& plane, double tolerance);

/// PlaneWaveSum::around(). Where that pays, the waves are summed on a grid, and read from there.
[[nodiscard]] ComplexMatrix sum_around(const PlaneWaveSum& sum, const Points& positions, const Points& offsets,
                                       double tolerance);

}  // namespace metavie
