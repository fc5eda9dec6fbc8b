#include "input/target_places.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "input/limits.hpp"
#include "input/objective.hpp"

namespace metavie {

std::vector<double> TargetPlaces::wavelengths_of(const Target& target) const {
  return target.wavelength ? std::vector{*target.wavelength} : problem_.wavelengths;
}

void TargetPlaces::check_span(const Entry& place, const Target& target) const {
  const double span = (Bounds(atoms_).extend(target.point).diagonal().norm() + target.radius) /
                      std::ranges::min(wavelengths_of(target));
  if (span > limits::exit_wavelengths)
    place.refuse(fmt::format(
        R"(it and the atoms span {:.4g} wavelengths, and at most {:g} are allowed; check the unit, or use "cone")",
        span, limits::exit_wavelengths));
}

double TargetPlaces::clearance_of_plane(const Target& target) const {
  return std::max(std::ranges::max(wavelengths_of(target)) / 2,
                  2 * std::ranges::max(problem_.shapes, {}, &Shape::radius).radius);
}

std::pair<double, double> TargetPlaces::heights_beyond(double clearance) const {
  return {strata_.faces.below_all(atoms_.min().z()) - clearance, strata_.faces.above_all(atoms_.max().z()) + clearance};
}

void TargetPlaces::set_side(const Entry& place, Target& target, double clearance) const {
  const double z = target.point.z();
  const auto [below, above] = heights_beyond(clearance);
  if (below < z && z < above)
    place.refuse(fmt::format("it must lie {}beyond the atoms{}; use a z up to {:g}, or from {:g}",
                             clearance > 0 ? "well " : "", problem_.is_layered() ? " and the faces" : "", below,
                             above));
  target.direction.z() = z >= above ? 1 : -1;
  if (z < above) check_open_below(place, target);
}

void TargetPlaces::check_open_below(const Entry& place, const Target& target) const {
  for (const double wavelength : wavelengths_of(target)) {
    if (problem_.substrate && !is_transparent(strata_.permittivity(0, wavelength)))
      place.refuse(fmt::format(
          "no light leaves through the substrate, which is opaque at the wavelength {:g}; use the other side",
          wavelength));
  }
}

void TargetPlaces::read_order(const Entry& entry, Target& target) const {
  const Entry side = entry.at("side", R"("transmitted" or "reflected")"), order = entry.at("order", "its [m, n]");
  target.is_transmitted = side.word({"transmitted", "reflected"}) == "transmitted";
  for (Index axis = 0; const Entry& number : order.items(2, 2))
    target.order[axis++] = number.integer(-1'000'000, 1'000'000);
  if (target.measure == Measure::amplitude)
    target.amplitude = entry.at("value", "the amplitude to reach, as [re, im]").complex();
  for (const double wavelength : wavelengths_of(target)) {
    for (const Incidence& wave : problem_.incidences) {
      if (!counts_in(target, wavelength, wave)) continue;
      const bool rises = wave.direction.z() > 0, leaves_below = rises != target.is_transmitted;
      if (leaves_below) check_open_below(side, target);
      const auto index_of = [&](bool is_below) {
        return std::sqrt(strata_.permittivity(is_below ? 0 : strata_.faces.top_layer(), wavelength)).real();
      };
      const Vec2 lateral = index_of(rises) * wave.direction.head<2>() + wavelength / (2 * pi) *
                                                                            problem_.lattice()->reciprocal().vectors *
                                                                            target.order.cast<double>();
      if (lateral.norm() >= index_of(leaves_below) * (1 - 1e-9))
        order.refuse(fmt::format(
            "it does not propagate under incidence {} at the wavelength {:g}, where the sine of its angle would be "
            "{:.4g}; use {}",
            wave.name, wavelength, lateral.norm() / index_of(leaves_below),
            target.order.isZero() ? "the other side, or a steeper incidence" : "a lower order or a larger cell"));
    }
  }
}

}  // namespace metavie
