#include "atoms/families/expected_cost.hpp"

#include "geometry/offset_surface.hpp"

namespace metavie {

Closeness closeness_of(const Shape& envelope, const Surroundings& surroundings, double gap) {
  const bool is_narrow = is_solid_ball(envelope) && gap > 0 && gap < 0.3 * envelope.radius;
  return {gap, is_narrow ? surroundings.source_distance(envelope, gap) : gap};
}

// The field is singular where the atom would grow across the gap, and each degree gains the size of the Bernstein
// ellipse through that place.
Index near_field_degree(const Shape& largest, double spread, double gap, const ErrorBudget& budget) {
  const double room = std::log1p(gap * largest.area / (2 * largest.volume));
  const double gain = std::acosh(1 + std::min(100.0, room / std::max(spread, 1e-9)));
  return static_cast<Index>(std::ceil(-std::log(budget.anchors_near_field()) / gain)) - 1;
}

double unknowns_per_harmonic(const Harmonics& harmonics, Index order) {
  const auto cells = static_cast<double>(harmonics.recipe.first.size() * harmonics.recipe.second.size());
  return cells * static_cast<double>(order) * (2 * static_cast<double>(order) + 1.3);
}

double expected_anchors(const Shape& largest, const Sizes& low, const Sizes& high, double gap,
                        const ErrorBudget& budget) {
  const Sizes spreads = (high > low).select((high / low).log() / 2, 0);
  // The lone atom's response takes about this, as measured on titania pillars and fins.
  const double for_response = -std::log(budget.anchors()) / std::asinh(1.5 / std::max(spreads.maxCoeff(), 1e-9)) + 1;
  const double degree =
      std::max(for_response,
               static_cast<double>(near_field_degree(largest, with_clearance(spreads, 0).maxCoeff(), gap, budget)));
  double count = 1, varying = 0;
  for (const double spread : spreads) {
    if (spread > 0) count *= 1 + degree / ++varying;
  }
  return count;
}

// Some radiate, and the rest reach only a close neighbour. Fitted on spheres, pillars and fins.
double expected_modes(double wavenumber, const Shape& envelope, double distance, const ErrorBudget& budget) {
  const double digits = -std::log10(budget.compression);
  const double points = points_needed(envelope, std::min(distance, 2 * envelope.radius), budget.skeletons());
  return 5.5 * wavenumber * envelope.radius + std::pow(digits, 2.5) +
         (is_solid_ball(envelope) ? 0.04 : 0.072) * std::pow(points, 1.1);
}

}  // namespace metavie
