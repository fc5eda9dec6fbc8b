#pragma once

#include "platform/errors.hpp"
#include "section.hpp"

namespace metavie {

/// It says the cause and the mend; the caller knows the atom.
struct UnmeshablePolygon : InputError {
  using InputError::InputError;
};

/// As few well-shaped cells as can be found, mostly quadrilaterals. No edge on the rim exceeds `cell_size`, nor an
/// inner one by much. Gmsh is not loaded for a polygon whose edges run along two orthogonal directions, nor for one
/// that is a good cell as it is. The same input gives the same cells. Throws UnmeshablePolygon if no mesh is found.
[[nodiscard]] Section mesh_polygon(const Polygon& polygon, double cell_size);

}  // namespace metavie
