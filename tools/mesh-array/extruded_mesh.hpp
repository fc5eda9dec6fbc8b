#pragma once

#include "geometry/mesh.hpp"
#include "geometry/mesh_recipe.hpp"

/// The cells of a polygon that is drawn along z.
namespace metavie {

/// Hexahedra and prisms, which are flat unless the polygon is curved or its walls lean. Throws InputError if none are
/// found that follow the walls to the top.
[[nodiscard]] Mesh extruded_mesh(const Polygon& polygon, const MeshRecipe& recipe, const Build& build = {});

}  // namespace metavie
