#include "input/shape_parts.hpp"

#include <algorithm>
#include <utility>
#include "input/face_cuts.hpp"
#include "input/strata.hpp"

namespace metavie {

std::vector<double> level_heights(const Solid& solid, const Build& build) {
  std::vector<double> heights{0, own_height(solid)};
  for (const Cap& cap : build.caps) heights.push_back(heights.back() + cap.height);
  return heights;
}

std::vector<std::string> material_names(const Build& build) {
  std::vector<std::string> of_level = build.volume_materials, names;
  if (of_level.empty()) of_level.emplace_back();
  if (build.core_radius > 0) of_level.push_back(build.core_material);
  for (size_t level = 0; level <= build.cuts.size(); ++level)
    names.insert(names.end(), of_level.begin(), of_level.end());
  for (const Cap& cap : build.caps) {
    names.push_back(cap.material);
    if (build.core_radius > 0) names.push_back(cap.core_material);
  }
  return names;
}

Indices part_materials(const Case& problem, const Kind& kind) {
  const std::vector<Material>& all = problem.materials;
  Indices materials;
  for (const std::string& name : material_names(problem.shapes[kind.shape].build))
    materials.push_back(name.empty() ? kind.material : std::ranges::find(all, name, &Material::name) - all.begin());
  return materials;
}

Shape make_shape_with_core(Solid solid, Build build) {
  std::visit(
      [&](auto& each) {
        if constexpr (requires { each.inner_radius; }) {
          if (!build.core_material.empty()) build.core_radius = std::exchange(each.inner_radius, 0);
        }
      },
      solid);
  if (build.core_radius == 0) build.core_material.clear();
  return make_shape(std::move(solid), std::move(build));
}

Solid with_core_as_hollow(const Shape& shape) {
  Solid solid = shape.solid;
  std::visit(
      [&](auto& each) {
        if constexpr (requires { each.inner_radius; }) each.inner_radius += shape.build.core_radius;
      },
      solid);
  return solid;
}

std::vector<Tensor> part_susceptibilities(const Case& problem, const Kind& kind, double wavelength) {
  const Strata strata = strata_of(problem);
  const Indices hosts = part_hosts(strata.faces, problem.shapes[kind.shape], kind.height);
  const double background = std::pow(problem.background_index(wavelength), 2);
  std::vector<Tensor> all;
  for (const Index material : part_materials(problem, kind)) {
    const Index host = hosts[all.size()];
    const Complex around = host == strata.faces.top_layer() ? 1 : strata.permittivity(host, wavelength) / background;
    const Tensor chi = problem.materials[material].permittivity(wavelength) / background - around * Tensor::Identity();
    all.emplace_back(chi.norm() < least_contrast ? Tensor::Zero() : chi);
  }
  return all;
}

}  // namespace metavie
