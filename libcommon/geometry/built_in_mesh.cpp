#include "geometry/built_in_mesh.hpp"

#include "geometry/sphere_mesh.hpp"
#include "input/shape_parts.hpp"
#include "input/shape_section.hpp"
#include "input/shape_walls.hpp"

namespace metavie {
namespace {

Mesh ellipsoid_mesh(const Ellipsoid& ellipsoid, const MeshRecipe& recipe, Build build) {
  for (double& cut : build.cuts) cut /= ellipsoid.size.z();
  Mesh mesh;
  for (const Cell& cell : sphere_mesh({0.5}, recipe, build))
    mesh.emplace_back(cell.vertices(), cell.nodes() * ellipsoid.size.asDiagonal(), cell.part());
  return mesh;
}

bool has_arcs(const Solid& solid) {
  if (const auto* box = std::get_if<Box>(&solid)) return box->corner_radius > 0;
  return std::holds_alternative<Cylinder>(solid) || std::holds_alternative<Ellipse>(solid);
}

}  // namespace

void add_column(MeshBuilder& builder, const Solid& solid, const Build& build, const MeshRecipe& recipe,
                const SectionPatch& base, const SectionPatch& top) {
  const std::vector<double> heights = level_heights(solid, build);
  for (size_t step = 0; step < recipe.steps[2].size(); ++step) {
    const auto level = static_cast<Index>(recipe.steps[2][step]);
    const auto map = [&](const Vec3& t) {
      const double share = within_step(recipe.steps[2], step, t[2]) - static_cast<double>(level);
      const double z = heights[level] + (heights[level + 1] - heights[level]) * share;
      Vec2 point = base.map(t[0], t[1]);
      if (build.sidewall_degrees != 0) point += z / heights.back() * (top.map(t[0], t[1]) - point);
      return Vec3(point.x(), point.y(), z);
    };
    builder.add_cell(map, part_number(build, level, base.is_core ? 1 : 0));
  }
}

Mesh built_in_mesh(const Solid& solid, const MeshRecipe& recipe, const Build& build) {
  if (const auto* ball = std::get_if<Ball>(&solid)) return sphere_mesh(*ball, recipe, build);
  if (const auto* ellipsoid = std::get_if<Ellipsoid>(&solid)) return ellipsoid_mesh(*ellipsoid, recipe, build);
  const double height = own_height(solid) + build.caps_height(), margin = -build.slope() * height;
  const std::vector<SectionPatch> base = section_patches(solid, build.core_radius, recipe);
  const std::vector<SectionPatch> top =
      section_patches(grown(solid, margin), build.core_radius > 0 ? build.core_radius + margin : 0, recipe);
  MeshBuilder builder(std::max(measure_section(solid).reach, height), !has_arcs(solid)        ? 2
                                                                      : recipe.divisions == 1 ? 8
                                                                                              : 6);
  for (size_t i = 0; i < base.size(); ++i) add_column(builder, solid, build, recipe, base[i], top[i]);
  return builder.mesh();
}

}  // namespace metavie
