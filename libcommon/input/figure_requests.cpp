#include "input/figure_requests.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "input/focal_geometry.hpp"
#include "input/layout.hpp"
#include "input/limits.hpp"
#include "input/strata.hpp"

namespace metavie {
namespace {

double lens_radius_from(const Entry& entry, const Case& problem) {
  if (entry.positive_length() > limits::focus_wavelengths * std::ranges::min(problem.wavelengths))
    entry.refuse(fmt::format("it must be at most {:g} wavelengths", limits::focus_wavelengths));
  return entry.positive_length();
}

Aperture read_aperture(const Entry& owner, const Case& problem, const std::optional<FocusRequest>& fallback = {}) {
  Aperture aperture = fallback ? fallback->aperture : Aperture{};
  if (!fallback || owner.find("aperture_radius"))
    aperture.radius = lens_radius_from(owner.at("aperture_radius", "the radius of the lens"), problem);
  if (const auto centre = owner.find("center")) aperture.centre = centre->pair();
  return aperture;
}

template <class Named>
std::string read_own_name(const Entry& item, const std::vector<Named>& earlier) {
  const Entry name = item.at("name", "a name for its results");
  if (name.text().empty()) name.refuse("must not be empty");
  if (std::ranges::count(earlier, name.text(), &Named::name) > 0)
    name.refuse("an earlier one has this name; give each its own");
  return name.text();
}

void check_plane_height(const Entry& entry, double z, const Bounds& atoms, const Case& problem) {
  const double clearance = std::ranges::max(problem.wavelengths) / 2;
  const Faces faces = strata_of(problem).faces;
  const double below = faces.below_all(atoms.min().z()) - clearance,
               above = faces.above_all(atoms.max().z()) + clearance;
  const bool is_in_substrate = problem.substrate && z <= below;
  if (below < z && z < above) {
    entry.refuse(
        fmt::format("the plane must lie half a wavelength beyond the atoms{}; use a z up to {:g}, or from {:g}",
                    !problem.layers.empty() ? " and the layers"
                    : problem.substrate     ? " and the substrate's surface"
                                            : "",
                    below, above));
  }
  for (const double wavelength : problem.wavelengths) {
    if (is_in_substrate && !is_transparent(problem.substrate->permittivity(wavelength)(0, 0))) {
      entry.refuse(fmt::format("it lies in the substrate, which is opaque at the wavelength {:g}; use a z from {:g}",
                               wavelength, above));
    }
  }
}

void read_plane_place(const Entry& item, const Bounds& atoms, const Case& problem, FocalPlaneRequest& plane) {
  const auto z = item.find("z"), point = item.find("point");
  if (z && point) z->refuse("the point fixes the plane already; leave out one of the two");
  if (!z && !point) item.refuse(R"(it has no place; give "point", the focus's [x, y, z], or "z" for the plane alone)");
  const Entry& place = z ? *z : *point;
  plane.seeks_peak = z.has_value();
  plane.point = z ? Vec3(0, 0, z->number()) : place.vector();
  check_plane_height(place, plane.point.z(), atoms, problem);
}

void read_plane_sizes(const Entry& item, const Case& problem, FocalPlaneRequest& plane) {
  if (const auto discs = item.find("discs")) {
    for (const Entry& disc : discs->items(0, limits::discs))
      plane.disc_radii.push_back(lens_radius_from(disc, problem));
  }
  if (const auto radius = item.find("radius")) plane.window_radius = lens_radius_from(*radius, problem);
  if (const auto frequencies = item.find("frequencies")) {
    for (const Entry& frequency : frequencies->items(1, limits::frequencies))
      plane.frequencies.push_back(frequency.number(0, limits::largest_number));
  }
}

/// The exit plane takes as many plane waves as the square of this span.
void check_plane_span(const Entry& item, const FocalPlaneRequest& plane, Bounds all, const Case& problem) {
  for (const Incidence& source : problem.incidences) {
    if (source.source == Source::dipole) all.extend(source.position);
  }
  const Vec3 centre(plane.aperture.centre.x(), plane.aperture.centre.y(),
                    strata_of(problem).faces.below_all(all.center().z()));
  const Vec3 half = plane.aperture.radius * Vec3(1, 1, 0);
  all.extend(centre - half).extend(centre + half);
  for (const double wavelength : problem.wavelengths) {
    const double span = all.diagonal().norm() * index_at(problem, wavelength, plane.point.z()) / wavelength;
    if (span <= limits::exit_wavelengths) continue;
    item.refuse(fmt::format(
        "its aperture, the atoms and any dipoles span {:.4g} wavelengths, and at most {:g} are allowed; check "
        "center and aperture_radius",
        span, limits::exit_wavelengths));
  }
}

}  // namespace

Index samples_of_plane(const FocalPlaneRequest& plane, const Bounds& atoms, const Case& problem) {
  Index most = 0;
  for (const double wavelength : problem.wavelengths) {
    const FocalGeometry geometry(plane, atoms, problem, wavelength);
    most = std::max(most, geometry.window_about(plane.point).size() + geometry.exit_grid().size());
  }
  return most;
}

FocusRequest read_focus_request(const Entry& focus, const Case& problem) {
  focus.allow_keys({"z", "aperture_radius", "center"});
  const Entry range = focus.at("z", "the range to search, [lowest, highest]");
  const Vec2 ends = range.pair();
  const FocusRequest request{ends[0], ends[1], read_aperture(focus, problem)};
  if (request.lowest > request.highest) range.refuse("give the lower end first");
  const Strata strata = strata_of(problem);
  if (const Index layer = strata.faces.layer_at(request.lowest); layer != strata.faces.layer_at(request.highest)) {
    range.refuse(problem.layers.empty()
                     ? "it crosses the substrate's surface; search on one side"
                     : fmt::format("it crosses the upper face of {}, at z = {:g}; search on one side",
                                   strata.names[layer], strata.faces.ceiling(layer)));
  }
  return request;
}

std::vector<FocalPlaneRequest> read_focal_planes(const Entry& planes, const Case& problem,
                                                 const std::optional<FocusRequest>& focus) {
  const Bounds atoms = layout_bounds(problem);
  std::vector<FocalPlaneRequest> read;
  Index samples = 0;
  for (const Entry& item : planes.items(0, limits::focal_planes)) {
    item.allow_keys({"name", "point", "z", "aperture_radius", "center", "discs", "radius", "frequencies"});
    FocalPlaneRequest plane{read_own_name(item, read)};
    read_plane_place(item, atoms, problem, plane);
    plane.aperture = read_aperture(item, problem, focus);
    read_plane_sizes(item, problem, plane);
    check_plane_span(item, plane, atoms, problem);
    samples += samples_of_plane(plane, atoms, problem);
    if (samples > limits::focal_samples / std::ssize(problem.incidences)) {
      item.refuse(
          fmt::format("the focal planes take {} samples, which times the incidences must be at most {}; use "
                      "fewer planes, or a smaller radius, discs or aperture",
                      samples, limits::focal_samples));
    }
    read.push_back(std::move(plane));
  }
  return read;
}

std::vector<ConeRequest> read_cones(const Entry& cones) {
  std::vector<ConeRequest> read;
  for (const Entry& item : cones.items(0, limits::cones)) {
    item.allow_keys({"name", "direction", "half_angle_degrees"});
    const Entry angle = item.at("half_angle_degrees", "the angle from the cone's axis to its rim");
    read.push_back({read_own_name(item, read), item.at("direction", "the cone's axis, such as [0, 0, 1]").direction(),
                    angle.number(1e-6, 180)});
  }
  return read;
}

PolarizationRequest read_polarization_request(const Entry& polarization) {
  using Basis = PolarizationRequest::Basis;
  if (!polarization.is_list()) {
    const std::string word = polarization.word({"incident", "linear", "circular"});
    return {word == "linear" ? Basis::linear : word == "circular" ? Basis::circular : Basis::incident};
  }
  const std::vector<Entry> parts = polarization.items(2, 2);
  const Jones state(parts[0].complex(), parts[1].complex());
  if (state.norm() < limits::smallest_length) polarization.refuse("a zero vector is no state; use one such as [1, 0]");
  return {Basis::given, state.normalized()};
}

}  // namespace metavie
