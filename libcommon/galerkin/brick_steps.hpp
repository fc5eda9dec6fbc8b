#pragma once

#include <array>
#include <vector>

#include "platform/types.hpp"

/// How a dielectric box is cut into few, large cells, for orders 5 to 7: (B5) of docs/boxes.md.
namespace metavie {

/// As MeshRecipe::steps. `inner_wavenumber` is that within the box, in one over the unit of `size`. Boxes that are
/// to share their steps take those of the largest size along each axis. A metal's skin needs graded steps instead.
[[nodiscard]] std::array<std::vector<double>, 3> spectral_steps(const Vec3& size, double inner_wavenumber);

}  // namespace metavie
