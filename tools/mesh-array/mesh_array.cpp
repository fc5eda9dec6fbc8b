#include "mesh_array.hpp"

#include <fmt/core.h>

#include "extruded_mesh.hpp"
#include "fill_surface.hpp"
#include "geometry/basis_size.hpp"
#include "geometry/sphere_mesh.hpp"
#include "platform/errors.hpp"

namespace metavie {
namespace {

struct Mesher {
  const MeshRecipe& recipe;

  Mesh operator()(const Ball& ball) const { return sphere_mesh(ball, recipe); }
  Mesh operator()(const auto& extrusion) const { return extruded_mesh(extrusion, recipe); }
  Mesh operator()(const UserMesh& given) const {
    Mesh mesh;
    for (const SolidCell& cell :
         given.data->cells.empty() ? fill_surface(given, recipe.cell_size) : given.data->cells) {
      mesh.emplace_back(cell.vertices, cell.nodes);
    }
    return mesh;
  }
};

void refuse_too_many_unknowns(const Case& problem, const Array& array) {
  const Index order = problem.mesh.order.value_or(1);
  for (const Kind& kind : array.kinds) {
    const Mesh& mesh = array.meshes[kind.shape];
    const bool charged = !is_isotropic(problem.materials[kind.material].permittivity(problem.wavelengths.front()));
    const Index unknowns = basis_size(mesh, order, charged);
    if (unknowns <= most_unknowns_per_atom) continue;
    throw InputError(problem.file, "mesh", fmt::format("order {} on {} cells", order, mesh.size()),
                     fmt::format("the atom ({:.60}) would have {} unknowns, and the limit is {}; lower mesh.order or "
                                 "mesh.refinement, or use a smaller atom or a coarser mesh of it",
                                 shape_key(array.shapes[kind.shape]), unknowns, most_unknowns_per_atom));
  }
}

}  // namespace

Array mesh_array(const Case& problem) {
  Array array{problem.shapes, {}, problem.kinds, problem.atoms, nearest_gaps(problem)};
  const std::vector<MeshRecipe> recipes = choose_recipes(problem, array.gaps);
  for (size_t shape = 0; shape < recipes.size(); ++shape) {
    array.meshes.push_back(std::visit(Mesher{recipes[shape]}, problem.shapes[shape].solid));
  }
  refuse_too_many_unknowns(problem, array);
  return array;
}

}  // namespace metavie
