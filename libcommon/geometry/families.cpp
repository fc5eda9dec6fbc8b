#include "geometry/families.hpp"

#include <algorithm>
#include <map>
#include <utility>

#include "geometry/mesh_recipe.hpp"

namespace metavie {
namespace {

/// None for a shape whose cells do not follow from a few sizes. A size of 0 is a part that is absent.
std::vector<double> sizes_of(const Case& problem, const Kind& kind) {
  const Shape& shape = problem.shapes[kind.shape];
  std::vector<double> sizes;
  if (const auto* ball = std::get_if<Ball>(&shape.solid)) {
    sizes = {ball->inner_radius, ball->radius - ball->inner_radius};
  } else if (const auto* cylinder = std::get_if<Cylinder>(&shape.solid)) {
    sizes = {cylinder->inner_radius, cylinder->radius - cylinder->inner_radius, cylinder->height};
  } else if (const auto* box = std::get_if<Box>(&shape.solid)) {
    sizes = {box->size.x(), box->size.y(), box->size.z()};
  }
  const double clearance = kind.height + shape.low.z();
  if (problem.substrate && !sizes.empty()) sizes.push_back(clearance > contact_slack * shape.radius ? clearance : 0);
  return sizes;
}

}  // namespace

std::vector<Family> find_families(const Case& problem, const Array& array) {
  const std::vector<MeshRecipe> recipes = choose_recipes(problem, array.gaps);
  std::map<std::tuple<size_t, Index, MeshRecipe, std::vector<bool>, Index>, size_t> known;
  std::vector<Family> families;
  for (Index kind = 0; kind < std::ssize(array.kinds); ++kind) {
    const auto [shape, material, height] = array.kinds[kind];
    std::vector<bool> parts;
    for (const double size : sizes_of(problem, array.kinds[kind])) parts.push_back(size > 0);
    const Index alone = parts.empty() || problem.mesh.paper ? kind : -1;
    const auto [entry, is_new] =
        known.try_emplace({array.shapes[shape].solid.index(), material, recipes[shape], parts, alone}, families.size());
    if (is_new) families.emplace_back();
    families[entry->second].members.push_back(kind);
  }
  for (auto& [members, sizes] : families) {
    std::ranges::stable_sort(
        members, {}, [&](Index kind) { return std::pair(-array.shape_of({kind}).volume, array.kinds[kind].height); });
    for (Index row = 0; row < std::ssize(members); ++row) {
      const std::vector<double> own = sizes_of(problem, array.kinds[members[row]]);
      sizes.resize(std::ssize(members), std::ssize(own));
      for (Index i = 0; i < sizes.cols(); ++i) sizes(row, i) = own[i] > 0 ? std::log(own[i]) : 0;
    }
  }
  return families;
}

}  // namespace metavie
