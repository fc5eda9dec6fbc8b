#pragma once

#include <functional>

#include "galerkin/brick_axis.hpp"
#include "media/green.hpp"

namespace metavie {

/// One kernel that depends on z and z' through one separation: a row for each of those, and a column for each place.
struct SeparatedKernel {
  Separation separation = Separation::even;
  Mixing mixing;
  SplitMatrix samples;
};

/// They add up to the kernels within a body that fills some `heights` of one layer, from the z axis to the `places` in
/// the plane.
[[nodiscard]] std::vector<SeparatedKernel> separated_kernels(const Green& green, HeightRange heights,
                                                             const Points& places,
                                                             const std::function<Vector(Separation)>& separations);

}  // namespace metavie
