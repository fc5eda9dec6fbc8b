#pragma once

#include "geometry/mesh_builder.hpp"
#include "geometry/section_patches.hpp"

/// The cells of built-in solids, which follow from their sizes and a recipe.
namespace metavie {

/// They are hexahedra. A curved wall is true to 1e-6 of its radius.
[[nodiscard]] Mesh built_in_mesh(const Solid& solid, const MeshRecipe& recipe, const Build& build = {});

/// Adds the column of cells above one patch of a section, through all levels. `top` is what leaning walls make of it.
void add_column(MeshBuilder& builder, const Solid& solid, const Build& build, const MeshRecipe& recipe,
                const SectionPatch& base, const SectionPatch& top);

}  // namespace metavie
