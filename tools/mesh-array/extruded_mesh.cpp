#include "extruded_mesh.hpp"

#include <fmt/format.h>

#include "bent_section.hpp"
#include "geometry/basis_size.hpp"
#include "geometry/built_in_mesh.hpp"
#include "input/arcs.hpp"
#include "input/shape_polygon.hpp"
#include "input/shape_walls.hpp"
#include "polygon_mesh.hpp"

namespace metavie {
namespace {

Mesh columns_over(const std::vector<SectionPatch>& base, const std::vector<SectionPatch>& top, const Solid& solid,
                  const MeshRecipe& recipe, const Build& build) {
  MeshBuilder builder(std::min(own_height(solid), recipe.cell_size),
                      std::get<Polygon>(solid).is_curved ? arc_degree + 1 : 2);
  for (size_t i = 0; i < base.size(); ++i) add_column(builder, solid, build, recipe, base[i], top[i]);
  return builder.mesh();
}

std::vector<SectionPatch> flat_patches(const Section& section) {
  std::vector<std::array<Index, 4>> cells = section.quadrilaterals;
  for (const auto& [a, b, c] : section.triangles) cells.push_back({a, b, c, c});
  std::vector<SectionPatch> patches;
  for (const std::array<Index, 4>& corners : cells) {
    patches.push_back({[at = picked(section.points, {corners.begin(), corners.end()})](double a, double b) -> Vec2 {
      return (1 - b) * ((1 - a) * at[0] + a * at[1]) + b * ((1 - a) * at[3] + a * at[2]);
    }});
  }
  return patches;
}

/// Before Gmsh, whose time goes as their square. At best a cell takes two edges of the rim, and adds three unknowns.
void refuse_many_corners(const Polygon& polygon, Index layers) {
  if (polygon.corner_count() * (3 * layers + 1) / 2 <= most_unknowns_per_atom) return;
  throw UnmeshablePolygon(fmt::format("its corners alone call for over {} unknowns, the limit for one atom; use fewer",
                                      most_unknowns_per_atom));
}

}  // namespace

Mesh extruded_mesh(const Polygon& polygon, const MeshRecipe& recipe, const Build& build) {
  if (!polygon.is_curved) refuse_many_corners(polygon, std::ssize(recipe.steps[2]));
  if (!polygon.is_curved && build.sidewall_degrees == 0) {
    const std::vector<SectionPatch> patches = flat_patches(mesh_polygon(polygon, recipe.cell_size));
    return columns_over(patches, patches, polygon, recipe, build);
  }
  const Solid at_top = grown(polygon, -build.slope() * (polygon.height + build.caps_height()));
  for (Index finer = 1; finer <= 4; ++finer) {
    const Polygon chords = chords_of(polygon, finer);
    if (!is_valid_polygon(chords)) continue;
    const Section section = polygon.is_curved ? without_blunt_ears(mesh_polygon(chords, recipe.cell_size))
                                              : mesh_polygon(chords, recipe.cell_size / static_cast<double>(finer));
    const std::vector<SectionPatch> base = bent_patches(section, chords, polygon),
                                    top = bent_patches(section, chords, std::get<Polygon>(at_top));
    if (!base.empty() && !top.empty()) return columns_over(base, top, polygon, recipe, build);
  }
  if (polygon.is_curved) return extruded_mesh(chords_of(polygon, points_per_arc), recipe, build);
  throw UnmeshablePolygon(
      fmt::format("no cells were found that follow walls of {:g} degrees to its top; use less, or give it as a mesh",
                  build.sidewall_degrees));
}

}  // namespace metavie
