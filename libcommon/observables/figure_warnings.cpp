#include "observables/figure_warnings.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "observables/beam_far_field.hpp"
#include "observables/far_field.hpp"

namespace metavie {
namespace {

using WarningLines = std::vector<std::string>;

/// A layout may be smaller than its aperture, or larger, and mean it. One that is off centre and half covered does not.
bool lies_off(const Array& array, const Aperture& aperture) {
  const Bounds box = array.bounds();
  const Vec2 offset = (box.center().head<2>() - aperture.centre).cwiseAbs();
  const bool covers_aperture = (offset.array() + aperture.radius <= box.sizes().head<2>().array() / 2).all();
  const auto is_outside = [&](const Atom& atom) {
    return (array.centre_of(atom).head<2>() - aperture.centre).norm() > aperture.radius;
  };
  return offset.norm() > 0.1 * aperture.radius && !covers_aperture && std::ranges::any_of(array.atoms, is_outside);
}

/// Where a beam meets the atoms or the substrate; a Gaussian one has its 1 / e radius there.
Aperture footprint_of(const Incidence& beam, const Model& model) {
  if (beam.source != Source::gaussian) return {beam.width};
  const Green& green = *model.green;
  const double z = green.is_layered() ? 0 : model.array.bounds().center().z(),
               travel = (z - beam.position.z()) / beam.direction.z();
  const double rayleigh = green.wavenumber() * source_index(green, beam.direction) * beam.width * beam.width / 2;
  return {beam.width * std::hypot(1, travel / rayleigh) / std::abs(beam.direction.z()),
          (beam.position + travel * beam.direction).head<2>()};
}

void warn_of_apertures(WarningLines& lines, const Case& problem, const Model& model) {
  const Vec3 middle = model.array.bounds().center();
  const auto check = [&](const Aperture& aperture, const std::string& owner, const std::string& mend) {
    if (!lies_off(model.array, aperture)) return;
    lines.push_back(
        fmt::format(R"(the layout lies off the aperture of {}: its middle is at ({:.4g}, {:.4g}), and the aperture, )"
                    R"(of radius {:.4g}, is about ({:.4g}, {:.4g}); move it with layout.shift, such as "center"{})",
                    owner, middle.x(), middle.y(), aperture.radius, aperture.centre.x(), aperture.centre.y(), mend));
  };
  if (problem.outputs.focus) check(problem.outputs.focus->aperture, "outputs.focus", ", or set outputs.focus.center");
  for (const FocalPlaneRequest& plane : problem.outputs.focal_planes)
    check(plane.aperture, "focal plane " + plane.name, ", or set the plane's center");
  for (const Incidence& source : problem.incidences) {
    if (source.is_beam() && std::abs(source.direction.z()) > 1e-9)
      check(footprint_of(source, model), "incidence " + source.name,
            source.source == Source::gaussian ? ", or move the beam's focus" : "");
  }
}

void warn_of_pattern(WarningLines& lines, const FarFieldRequest& request, const Model& model) {
  constexpr Index most_cuts = 4;
  const Green& green = *model.green;
  const Bounds box = model.array.bounds();
  const double width = std::max(lateral_diameter(model.array, box), box.sizes().z());
  const double wavelengths = width * green.wavenumber() * std::max(1.0, far_index(green, -1)) / (2 * pi);
  const double polar_step = pi / static_cast<double>(request.polar_samples - 1),
               azimuth_step =
                   request.azimuth_samples > most_cuts ? 2 * pi / static_cast<double>(request.azimuth_samples) : 0;
  const double step = std::max(polar_step, azimuth_step), lobe = 2 / wavelengths;
  if (step <= lobe) return;
  const auto steps = static_cast<Index>(std::ceil(2 * pi * wavelengths));
  lines.push_back(fmt::format(
      "the far-field pattern is too coarse for an array {:.3g} wavelengths wide: its step of {:.2g} degrees can miss "
      "a whole lobe of {:.2g}; outputs.far_field.samples of [{}, {}] would show them, and cones and directions do not "
      "depend on it",
      wavelengths, step * 180 / pi, lobe * 180 / pi, steps + 1, 2 * steps));
}

std::string why_not_found(FocusOutcome outcome) {
  if (outcome == FocusOutcome::no_spot) return "no spot stands out from the light around it";
  if (outcome == FocusOutcome::at_rim)
    return "the brightest place is at the aperture's rim; check center and aperture_radius";
  return fmt::format("the brightest place is at the {} end of z; widen that range",
                     outcome == FocusOutcome::at_lowest ? "lower" : "upper");
}

void warn_of_outcome(WarningLines& lines, const std::string& owner, FocusOutcome outcome) {
  if (outcome != FocusOutcome::found)
    lines.push_back(fmt::format("{}: the focus was not found, as {}", owner, why_not_found(outcome)));
}

void warn_of_share(WarningLines& lines, const std::string& owner, const char* figure, double share, double accuracy) {
  if (!(share > 1 + accuracy)) return;
  lines.push_back(
      fmt::format("{}: an {} of {:.3g} is above 1, as the disc holds light that did not come through the aperture; "
                  "check center and aperture_radius, or cut the wave to the aperture",
                  owner, figure, share));
}

void warn_of_plane(WarningLines& lines, const std::string& owner, const FocalPlane& plane, double accuracy) {
  warn_of_outcome(lines, owner, plane.outcome.value_or(FocusOutcome::found));
  if (plane.disc_powers.rows() == 0) return;
  warn_of_share(lines, owner, "efficiency", plane.efficiencies().col(whole_part).maxCoeff(), accuracy);
  warn_of_share(lines, owner, "encircled energy", plane.encircled_energies().col(whole_part).maxCoeff(), accuracy);
}

}  // namespace

std::vector<std::string> figure_warnings(const Case& problem, const Model& model,
                                         const std::vector<Observation>& observations) {
  if (observations.front().cell) return {};
  WarningLines lines;
  warn_of_apertures(lines, problem, model);
  warn_of_pattern(lines, problem.outputs.far_field, model);
  if (!observations.front().saw_every_lobe)
    lines.emplace_back(
        "the directivity may be too low, as the array is too wide and sparse for every lobe to be looked at");
  for (size_t w = 0; w < observations.size(); ++w) {
    const Observation& seen = observations[w];
    const std::string owner = describe_incidence(problem, w);
    if (seen.focus) {
      warn_of_outcome(lines, owner, seen.focus->outcome);
      warn_of_share(lines, owner, "efficiency", seen.focus->efficiency, problem.accuracy);
    }
    for (size_t i = 0; i < seen.focal_planes.size(); ++i)
      warn_of_plane(lines, owner + ", focal plane " + problem.outputs.focal_planes[i].name, seen.focal_planes[i],
                    problem.accuracy);
  }
  return lines;
}

}  // namespace metavie
