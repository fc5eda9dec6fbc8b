#pragma once

#include "geometry/mesh.hpp"
#include "geometry/mesh_recipe.hpp"

namespace metavie {

/// A ball about the origin in curved hexahedra: a cubic core, and layers that blend its faces into the sphere.
/// Unless the recipe is flat, the surface is true to 1e-5 of the radius or better.
[[nodiscard]] Mesh sphere_mesh(double radius, const MeshRecipe& recipe);

}  // namespace metavie
