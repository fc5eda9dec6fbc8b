#pragma once

#include "geometry/mesh.hpp"
#include "geometry/mesh_recipe.hpp"

namespace metavie {

/// A ball about the origin in curved hexahedra: a cubic core, and layers that blend its faces, or the wall of the
/// cavity, into the sphere. Unless the recipe is flat, the surface is true to 1e-5 of the radius or better. The
/// build's cuts lie between cells; they must pass through any core or cavity.
[[nodiscard]] Mesh sphere_mesh(const Ball& ball, const MeshRecipe& recipe, const Build& build = {});

}  // namespace metavie
