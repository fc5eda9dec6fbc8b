#include "mesh_array.hpp"

#include "geometry/sphere_mesh.hpp"

namespace metavie {

Array mesh_array(const Case& problem) {
  Array array{problem.shapes, {}, problem.kinds, problem.atoms, nearest_gaps(problem)};
  const std::vector<MeshRecipe> recipes = choose_recipes(problem);
  for (size_t shape = 0; shape < recipes.size(); ++shape) {
    array.meshes.push_back(sphere_mesh(problem.shapes[shape].radius, recipes[shape]));
  }
  return array;
}

}  // namespace metavie
