#pragma once

#include "geometry/mesh.hpp"
#include "geometry/mesh_recipe.hpp"

/// The built-in shapes that are a section drawn along z.
namespace metavie {

/// Curved hexahedra: a square core, unless there is a bore, and layers that blend it into the circle. The wall is true
/// to 1e-6 of the radius.
[[nodiscard]] Mesh extruded_mesh(const Cylinder& cylinder, const MeshRecipe& recipe);
[[nodiscard]] Mesh extruded_mesh(const Box& box, const MeshRecipe& recipe);
/// Flat hexahedra and prisms.
[[nodiscard]] Mesh extruded_mesh(const Polygon& polygon, const MeshRecipe& recipe);

}  // namespace metavie
