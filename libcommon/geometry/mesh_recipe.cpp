#include "geometry/mesh_recipe.hpp"

#include <algorithm>
#include <cmath>

#include "geometry/placement.hpp"

namespace metavie {
namespace {

/// What a sphere's cells must resolve, each as its radius over a length.
struct Demands {
  double inner_phase = 0;  ///< Radians of the wave inside.
  double outer_phase = 0;  ///< Radians of the wave outside.
  double decay = 0;        ///< Skin depths.
  double crowding = 0;     ///< Distances to a neighbour's sources.
};

MeshRecipe recipe_for(const Demands& demands, const Case& problem) {
  if (problem.mesh.paper) return {4, {0, 0.5}, true};
  // Tighter accuracy is met by order first, so the cells shrink only slowly with it.
  const double strictness = std::pow(0.01 / problem.accuracy, 0.1);
  const double across = std::max({demands.inner_phase / 6.5, demands.outer_phase / 3.5, demands.crowding / 2.5});
  MeshRecipe recipe;
  recipe.divisions = problem.mesh.refinement.value_or(std::clamp<Index>(std::ceil(across * strictness), 1, 3));

  // The shell is about half a radius thick. Layers thin toward the surface until one spans a few skin depths.
  const Index even_layers = problem.mesh.refinement.value_or(1);
  double thickness = 1 / static_cast<double>(even_layers);
  for (Index layer = 1; layer < even_layers; ++layer) recipe.layers.push_back(static_cast<double>(layer) * thickness);
  while (0.5 * thickness * demands.decay * strictness > 3 && recipe.layers.size() < 5) {
    thickness /= 3;
    recipe.layers.push_back(1 - thickness);
  }
  return recipe;
}

}  // namespace

std::vector<MeshRecipe> choose_recipes(const Case& problem) {
  const auto surroundings = surroundings_by_kind(problem.shapes, problem.kinds, problem.atoms, nearest_gaps(problem));
  const double vacuum_wavenumber = 2 * pi / std::ranges::min(problem.wavelengths);
  std::vector<Demands> demands(problem.shapes.size());
  for (size_t i = 0; i < problem.kinds.size(); ++i) {
    const Kind& kind = problem.kinds[i];
    const Shape& shape = problem.shapes[kind.shape];
    const Complex index = std::sqrt(problem.materials[kind.material].permittivity);
    const double size = vacuum_wavenumber * shape.radius;
    Demands& most = demands[kind.shape];
    const double decay = size * std::abs(index.imag());
    // A wave that dies within the skin never crosses the cells.
    most.inner_phase = std::max(most.inner_phase, size * index.real() / std::max(1.0, decay));
    most.outer_phase = std::max(most.outer_phase, size * problem.background_index);
    most.decay = std::max(most.decay, decay);
    most.crowding = std::max(most.crowding, shape.radius / surroundings[i].source_distance(shape, surroundings[i].gap));
  }
  std::vector<MeshRecipe> recipes;
  recipes.reserve(demands.size());
  for (const Demands& most : demands) recipes.push_back(recipe_for(most, problem));
  return recipes;
}

}  // namespace metavie
