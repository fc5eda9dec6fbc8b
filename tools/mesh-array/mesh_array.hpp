#pragma once

#include "geometry/placement.hpp"

namespace metavie {

/// Meshes each shape of the case once, and finds each atom's narrowest gap.
[[nodiscard]] Array mesh_array(const Case& problem);

}  // namespace metavie
