#pragma once

#include <vector>

#include "input/case.hpp"

namespace metavie {

/// How a sphere is cut into cells: a core of divisions^3 hexahedra, and layers of 6 divisions^2 around it.
struct MeshRecipe {
  Index divisions = 1;
  /// Where each layer begins, from 0 at the core to below 1 at the surface.
  std::vector<double> layers{0.0};
  bool flat = false;  ///< Only the corners of the cells lie on the sphere.
};

/// One recipe for each shape, fit for its hardest material and wavelength and its narrowest gap.
[[nodiscard]] std::vector<MeshRecipe> choose_recipes(const Case& problem);

}  // namespace metavie
