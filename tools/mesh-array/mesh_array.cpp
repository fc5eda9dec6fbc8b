#include "mesh_array.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <map>
#include <set>
#include "cut_cells.hpp"
#include "extruded_mesh.hpp"
#include "fill_surface.hpp"
#include "geometry/basis_size.hpp"
#include "geometry/built_in_mesh.hpp"
#include "geometry/sizes.hpp"
#include "input/layout.hpp"
#include "input/shape_parts.hpp"
#include "platform/errors.hpp"
#include "polygon_mesh.hpp"

namespace metavie {
namespace {

Mesh mesh_of_polygon(const Case& problem, Index shape, const MeshRecipe& recipe) {
  const auto& polygon = std::get<Polygon>(problem.shapes[shape].solid);
  try {
    return extruded_mesh(polygon, recipe, problem.shapes[shape].build);
  } catch (const UnmeshablePolygon& cause) {
    throw InputError(problem.file, "layout", "",
                     fmt::format("{} is a polygon with {} vertices: {}", describe_atom_of_shape(problem, shape),
                                 polygon.corner_count(), cause.what()));
  }
}

Mesh mesh_of(const Case& problem, Index number, const MeshRecipe& recipe) {
  const Shape& shape = problem.shapes[number];
  const Solid& solid = shape.solid;
  if (is_built_in(solid)) return built_in_mesh(solid, recipe, shape.build);
  if (std::holds_alternative<Polygon>(solid)) return mesh_of_polygon(problem, number, recipe);
  const auto& given = std::get<UserMesh>(solid);
  const auto cells =
      cut_cells(given.data->cells.empty() ? fill_surface(given, recipe.cell_size) : given.data->cells, shape);
  if (!cells) {
    throw InputError(
        problem.file, "layout", "",
        fmt::format("a face of the stack crosses the mesh {} at its own z = {:g}, within cells that are not "
                    "flat tetrahedra; let its cells end there, or give it as flat tetrahedra or as a surface",
                    given.data->file.filename().string(), fmt::join(shape.build.cuts, ", ")));
  }
  Mesh mesh;
  for (const SolidCell& cell : *cells) mesh.emplace_back(cell.vertices, cell.nodes, cell.part);
  return mesh;
}

/// What a stretch cannot change, in steps within which two shapes look alike in a picture.
std::vector<double> proportions_of(const Shape& shape) {
  constexpr double step = 0.02;
  const Sizes sizes = sizes_of(shape, 0);
  const Vec3 extent = shape.high - shape.low;
  const auto* regular = std::get_if<RegularPolygon>(&shape.solid);
  std::vector<double> all{is_round(shape) ? std::log(sizes[1])
                          : regular       ? static_cast<double>(regular->sides)
                                          : 0,
                          shape.build.caps_height() / extent.z()};
  for (const double length : {sizes[detail_axis], shape.build.slope() * extent.z()})
    all.insert(all.end(), {length / extent.x(), length / extent.y()});
  for (const double cut : shape.build.cuts) all.push_back(cut / extent.z());
  for (double& value : all) value = std::round(value / step);
  all.insert(all.end(), {static_cast<double>(sizes[0] > 0), static_cast<double>(sizes[1] > 0),
                         static_cast<double>(sizes[detail_axis] > 0)});
  return all;
}

ShapeMeshes shape_meshes(const Case& problem, const std::vector<MeshRecipe>& recipes) {
  const std::vector<Shape>& shapes = problem.shapes;
  ShapeMeshes cells{{}, {}, Matrix(3, shapes.size())};
  std::map<std::tuple<size_t, MeshRecipe, std::vector<double>, Index>, Index> first_alike;
  for (Index s = 0; s < std::ssize(shapes); ++s) {
    const Shape& shape = shapes[s];
    const Index first =
        first_alike
            .try_emplace({shape.solid.index(), recipes[s], proportions_of(shape), is_built_in(shape.solid) ? -1 : s}, s)
            .first->second;
    cells.mesh_of_shape.push_back(first == s ? std::ssize(cells.meshes) : cells.mesh_of_shape[first]);
    if (first == s) cells.meshes.push_back(mesh_of(problem, s, recipes[s]));
    cells.stretches.col(s) = (shape.high - shape.low).cwiseQuotient(shapes[first].high - shapes[first].low);
  }
  return cells;
}

std::string how_to_save_unknowns(const Case& problem, const Shape& shape) {
  std::string ways;
  if (problem.mesh.order > 1) ways += "lower mesh.order, or ";
  if (problem.mesh.refinement > 1) ways += "lower mesh.refinement, or ";
  if (problem.layout == LayoutKind::gds) ways += R"(leave it out with the layer's "max_size", or )";
  if (std::holds_alternative<UserMesh>(shape.solid)) return ways + "give a coarser mesh of it";
  return ways +
         (std::holds_alternative<Polygon>(shape.solid) ? "use a smaller atom, or fewer corners" : "use a smaller atom");
}

void refuse_too_many_unknowns(const Case& problem, const ShapeMeshes& cells) {
  const Index order = problem.mesh.order.value_or(1);
  std::set<std::pair<Index, Index>> checked;
  for (const Kind& kind : problem.kinds) {
    if (!checked.emplace(cells.mesh_of_shape[kind.shape], kind.material).second) continue;
    const Mesh& mesh = cells.meshes[cells.mesh_of_shape[kind.shape]];
    const bool charged =
        !std::ranges::all_of(part_susceptibilities(problem, kind, problem.wavelengths.front()), is_isotropic);
    const Index unknowns = basis_size(mesh, order, charged);
    if (unknowns <= most_unknowns_per_atom) continue;
    throw InputError(
        problem.file, "layout", "",
        fmt::format("{} ({:.60}) would have {} unknowns, at order {} on {} cells, and the limit is {}; {}",
                    describe_atom_of_shape(problem, kind.shape), shape_key(problem.shapes[kind.shape]), unknowns, order,
                    mesh.size(), most_unknowns_per_atom, how_to_save_unknowns(problem, problem.shapes[kind.shape])));
  }
}

}  // namespace

MeshedArray mesh_array(const Case& problem) {
  Array array{problem.shapes,        std::vector<Mesh>(problem.shapes.size()),
              problem.kinds,         problem.atoms,
              nearest_gaps(problem), problem.scenes};
  ShapeMeshes cells = shape_meshes(problem, choose_recipes(problem, array.gaps));
  refuse_too_many_unknowns(problem, cells);
  for (size_t s = 0; s < array.shapes.size(); ++s) {
    if (!is_built_in(array.shapes[s].solid)) array.meshes[s] = cells.meshes[cells.mesh_of_shape[s]];
  }
  return {std::move(array), std::move(cells)};
}

}  // namespace metavie
