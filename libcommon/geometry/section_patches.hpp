#pragma once

#include <functional>

#include "geometry/mesh_recipe.hpp"

/// Cuts the section of a built-in extrusion into curved quadrilaterals, which keep its mirrors.
namespace metavie {

struct SectionPatch {
  std::function<Vec2(double, double)> map;  ///< From the unit square.
  bool is_core = false;
};

/// They are the same in number and order for all sizes, as long as a rounded box keeps its straight sides.
[[nodiscard]] std::vector<SectionPatch> section_patches(const Solid& solid, double core_radius,
                                                        const MeshRecipe& recipe);

}  // namespace metavie
