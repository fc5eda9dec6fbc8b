#include "atoms/families/cell_choice.hpp"

#include "atoms/families/expected_cost.hpp"
#include "galerkin/layered_box.hpp"
#include "media/waves.hpp"

namespace metavie {
namespace {

/// A few more than a lone atom needs are there for a dipole beside it.
Index highest_harmonic_of(const Family& family, const Green& green, double tolerance) {
  const double radius = family.anchors.high()[0];
  const auto [distance, reflection] = family.crowding;
  const double lateral = green.substrate() ? green.substrate()->surface_wavenumber(4) : green.wavenumber();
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
  // A sphere's image matters as much as the substrate and the sphere send back.
  const double mirror = green.substrate() ? contrast_of(green.substrate()->permittivity()) : 0;
  const MeridianDemands demands{
      .wavenumber = green.wavenumber(),
      .permittivity = 1.0 + 1.0 / family.inverse_susceptibility(0, 0),
      .source_distance = reflection > 10 * tolerance ? distance : std::numeric_limits<double>::infinity(),
      .accuracy = accuracy * family.refinement.mesh,
      .refinement = family.refinement.divisions,
      .image_distance = image_distance(largest, hardest[clearance_axis]) / (std::sqrt(reflection) * mirror * mirror)};
  return {choose_meridian_cells(largest.solid, demands), highest_harmonic_of(family, green, tolerance)};
}

void add_edge_layers(Family& family, const Green& green, double accuracy) {
  const Complex permittivity = 1.0 + 1.0 / family.inverse_susceptibility(0, 0);
  const bool touches = green.substrate() && family.anchors.low()[clearance_axis] < 0.1 * family.pattern.thickness();
  const Complex below = touches ? green.substrate()->permittivity() : 1;
  const double k = green.wavenumber();
  const LayerDemands demands{
      .inner_wavenumber = k * std::sqrt(std::abs(permittivity)),
      .plasmon_wavenumber = k * std::sqrt(std::abs(permittivity * below / (permittivity + below))),
      .accuracy = accuracy * family.refinement.mesh};
  const std::optional<LayeredBox> box = layered_box(family.anchors.high().head<3>(), demands);
  if (!box) return;
  family.edge_layers = box->layers;
  family.recipe = {.steps = box->steps};
}

}  // namespace metavie
