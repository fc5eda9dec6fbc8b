#include "atoms/families/cell_choice.hpp"

#include "atoms/families/expected_cost.hpp"
#include "galerkin/brick_steps.hpp"
#include "galerkin/layered_box.hpp"
#include "input/shape_parts.hpp"
#include "media/waves.hpp"

namespace metavie {
namespace {

/// Of the wave inside, for large cells. Tuned on posts of titania and silicon, of five patches.
constexpr double radians_across_patch = 5, radians_along_column = 4.6;

Complex permittivity_of(const Tensor& inverse_susceptibility) {
  return inverse_susceptibility.isZero(0) ? 1 : 1.0 + 1.0 / inverse_susceptibility(0, 0);
}

/// A few more than a lone atom needs are there for a dipole beside it.
Index highest_harmonic_of(const Family& family, const Green& green, double tolerance) {
  const double radius = family.member(family.anchors.high()).high.x();
  const auto [distance, reflection] = family.crowding;
  const double lateral = green.surface_wavenumber(4);
  const double share = is_solid_ball(family.pattern) && distance < radius ? hot_spot_share : 1;
  const double round_trips = std::log(reflection / (share * tolerance)) / (2 * std::log1p(distance / radius));
  const Index spare = (family.anchors.count() > 3 || !family.anchors.is_listed() ? 1 : 5) - std::ilogb(tolerance) / 2;
  return std::max({spare, radiating_degree(lateral * radius, tolerance),
                   static_cast<Index>(std::ceil(std::max(0.0, round_trips))), family.refinement.least_harmonic});
}

}  // namespace

Harmonics choose_harmonics(const Family& family, const Green& green, double accuracy) {
  const Sizes hardest = family.anchors.node(0);
  const Shape largest = family.member(hardest);
  const double tolerance = ErrorBudget(accuracy).harmonics();
  const auto [distance, reflection] = family.crowding;
  const Green own = family.medium(green, hardest);
  const Index host = family.hosts.begin;
  const PartTensors contrasts = family.inverse_contrast();
  std::vector<Complex> permittivities;  // Over the densest host's.
  for (Index part = 0; part < std::ssize(contrasts.all()); ++part) {
    permittivities.push_back(permittivity_of(contrasts[part]) * family.host_permittivities[part] *
                             std::pow(green.wavenumber() / own.host_wavenumber(), 2));
  }
  // A sphere's image matters as much as the face and the sphere send back.
  const auto to_image = [&, reflection = reflection](Index beyond, double clearance) {
    if (std::isinf(clearance)) return clearance;
    const double mirror = contrast_of(green.stack().permittivities[beyond] / family.host_permittivities[0]);
    return image_distance(largest, clearance) / (std::sqrt(reflection) * mirror * mirror);
  };
  const MeridianDemands demands{
      .wavenumber = own.host_wavenumber(),
      .permittivity = permittivities[family.inverse_contrast().leading_part()],
      .source_distance = reflection > 10 * tolerance ? distance : std::numeric_limits<double>::infinity(),
      .accuracy = accuracy * family.refinement.mesh,
      .refinement = family.refinement.divisions,
      .image_distance = to_image(host - 1, largest.low.z() - own.faces().floor(host)),
      .upper_image_distance = to_image(host + 1, own.faces().ceiling(host) - largest.high.z())};
  return {choose_meridian_cells(largest, demands, permittivities), highest_harmonic_of(family, own, tolerance)};
}

void add_edge_layers(Family& family, const Green& green, double accuracy) {
  const Index host = family.hosts.begin;
  const Complex permittivity = permittivity_of(family.inverse_contrast()[0]);
  const bool touches = host > 0 && family.anchors.low()[clearance_axis] < 0.1 * family.pattern.thickness();
  const Complex below = touches ? green.stack().permittivities[host - 1] / family.host_permittivities[0] : 1;
  const double k = green.bulk(host).wavenumber().real();
  const LayerDemands demands{
      .inner_wavenumber = k * std::sqrt(std::abs(permittivity)),
      .plasmon_wavenumber = k * std::sqrt(std::abs(permittivity * below / (permittivity + below))),
      .accuracy = accuracy * family.refinement.mesh};
  const std::optional<LayeredBox> box = layered_box(family.anchors.high().head<3>(), demands);
  if (!box) return;
  family.edge_layers = box->layers;
  family.recipe = {.steps = box->steps};
}

MeshRecipe large_cells(const Shape& largest, const std::vector<double>& inner_wavenumbers) {
  const Vec3 extent = largest.high - largest.low;
  const double most = std::ranges::max(inner_wavenumbers);
  const auto cuts = [&](double length) { return static_cast<Index>(std::ceil(most * length / radians_across_patch)); };
  MeshRecipe recipe;
  const bool is_one_patch = is_sharp_box(largest.solid) || std::holds_alternative<Ellipse>(largest.solid);
  if (is_one_patch) {
    recipe.steps = spectral_steps(extent, most);
  } else if (const auto* box = std::get_if<Box>(&largest.solid)) {
    recipe.divisions = cuts(box->corner_radius);
    for (int axis = 0; axis < 2; ++axis) recipe.steps[axis] = even_starts(cuts(extent[axis] - box->corner_radius));
  } else if (const auto* cross = std::get_if<Cross>(&largest.solid)) {
    recipe.layers = even_starts(cuts(cross->arm_width));
    for (int axis = 0; axis < 2; ++axis) recipe.steps[axis] = even_starts(cuts((extent[axis] - cross->arm_width) / 2));
  } else if (const auto* polygon = std::get_if<RegularPolygon>(&largest.solid)) {
    recipe.layers = even_starts(cuts(polygon->radius));
    recipe.steps[0] = even_starts(cuts(extent.x()));
    recipe.steps[1] = even_starts(cuts(2 * polygon->radius * std::sin(pi / static_cast<double>(polygon->sides))));
  } else {
    const double width = extent.maxCoeff();
    recipe.divisions = cuts(0.6 * width);
    recipe.layers = even_starts(cuts(0.3 * width));
  }
  if (!is_extrusion(largest.solid)) return recipe;
  const std::vector<double> heights = level_heights(largest.solid, largest.build);
  recipe.steps[2].clear();
  for (size_t level = 0; level + 1 < heights.size(); ++level) {
    const Vec3 size(extent.x(), extent.y(), heights[level + 1] - heights[level]);
    const double inner = inner_wavenumbers[level];
    add_zone(recipe.steps[2],
             is_one_patch ? spectral_steps(size, inner)[2]
                          : even_starts(static_cast<Index>(std::ceil(inner * size.z() / radians_along_column))));
  }
  return recipe;
}

}  // namespace metavie
