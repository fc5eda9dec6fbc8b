#include "input/illumination.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "input/limits.hpp"

namespace metavie {
namespace {

std::vector<double> wavelength_range(const Entry& range) {
  range.allow_keys({"from", "to", "count"});
  const double from = range.at("from", "the first wavelength").positive_length();
  const double to = range.at("to", "the last wavelength").positive_length();
  const Index count = range.at("count", "the number of wavelengths").integer(1, limits::wavelengths);
  if (count == 1 && from != to) range.refuse("one wavelength cannot include both ends; raise the count");
  std::vector<double> wavelengths;
  for (Index i = 0; i < count; ++i) {
    const double exact =
        std::lerp(from, to, static_cast<double>(i) / static_cast<double>(std::max<Index>(1, count - 1)));
    // Rounding gives 0.6, not 0.6000000000000001, so that a finer sweep finds the results of a coarser one.
    wavelengths.push_back(std::stod(fmt::format("{:.12g}", exact)));
  }
  return wavelengths;
}

ComplexVec3 read_polarization(const Entry& entry, const Vec3& direction) {
  // Vectors typed to three or four digits are this far from orthogonal.
  constexpr double rounding = 1e-3;
  const std::vector<Entry> parts = entry.items(3, 3);
  ComplexVec3 polarization(parts[0].complex(), parts[1].complex(), parts[2].complex());
  if (polarization.norm() < limits::smallest_length)
    entry.refuse("a zero vector gives no wave; use one such as [1, 0, 0]");
  polarization.normalize();
  const ComplexVec3 axis = direction.cast<Complex>();
  const Complex along = axis.dot(polarization);
  if (std::abs(along) > rounding) {
    entry.refuse(
        fmt::format("must be perpendicular to the direction, but {:.3g} of its length lies along it", std::abs(along)));
  }
  return (polarization - along * axis).normalized();
}

void read_dipole(const Entry& incidence, const Case& problem, Incidence& dipole) {
  incidence.allow_keys({"name", "kind", "position", "moment"});
  const Entry position = incidence.at("position", "[x, y, z]"),
              moment = incidence.at("moment", "p / eps0, such as [1, 0, 0]");
  const std::vector<Entry> parts = moment.items(3, 3);
  dipole.source = Source::dipole;
  dipole.position = position.vector();
  dipole.polarization << parts[0].complex(), parts[1].complex(), parts[2].complex();
  if (dipole.polarization.norm() < 1e-60) moment.refuse("a zero vector gives no field; use one such as [1, 0, 0]");
  if (problem.substrate && dipole.position.z() <= 0)
    position.refuse("a dipole must lie above the substrate; raise its z above 0");
}

void read_wave(const Entry& incidence, bool is_gaussian, Incidence& wave) {
  incidence.allow_keys(is_gaussian ? Words{"name", "kind", "direction", "polarization", "waist", "focus"}
                                   : Words{"name", "kind", "direction", "polarization", "aperture_radius"});
  wave.direction = incidence.at("direction", "the direction of travel, such as [0, 0, 1]").direction();
  wave.polarization =
      read_polarization(incidence.at("polarization", "the direction of E, such as [1, 0, 0]"), wave.direction);
  if (is_gaussian) {
    wave.source = Source::gaussian;
    wave.width = incidence.at("waist", "the radius at which the field has fallen to 1 / e").positive_length();
    if (const auto focus = incidence.find("focus")) wave.position = focus->vector();
  } else if (const auto aperture = incidence.find("aperture_radius")) {
    wave.source = Source::apertured_wave;
    wave.width = aperture->positive_length();
    if (std::abs(wave.direction.z()) < 1e-9)
      aperture->refuse("the aperture lies in z = 0, and this wave does not cross it; tilt the direction");
  }
}

void check_side(const Entry& direction, const Case& problem) {
  const double upward = direction.direction().z();
  if (std::abs(upward) < 1e-9) {
    direction.refuse("a wave along the substrate's surface cancels its own reflection; tilt it up or down");
  }
  for (const double wavelength : problem.wavelengths) {
    const Complex permittivity = problem.substrate->permittivity(wavelength)(0, 0);
    if (upward < 0 || is_transparent(permittivity)) continue;
    direction.refuse(
        fmt::format("a wave that travels upward comes from within the substrate, which is opaque (k = {:g} at "
                    "the wavelength {:g}); give the direction a negative z, or the substrate a real index",
                    std::sqrt(permittivity).imag(), wavelength));
  }
}

}  // namespace

std::vector<double> read_wavelengths(const Entry& wavelength) {
  std::vector<double> wavelengths;
  if (wavelength.is_object()) {
    wavelengths = wavelength_range(wavelength);
  } else if (wavelength.is_list()) {
    for (const Entry& item : wavelength.items(1, limits::wavelengths)) wavelengths.push_back(item.positive_length());
  } else {
    wavelengths = {wavelength.positive_length()};
  }
  std::vector<double> sorted = wavelengths;
  std::ranges::sort(sorted);
  const auto twice = std::ranges::adjacent_find(sorted);
  if (twice != sorted.end()) wavelength.refuse(fmt::format("{} is given twice; keep one", *twice));
  return wavelengths;
}

std::vector<Incidence> read_incidences(const Entry& incidences, const Case& problem) {
  std::vector<Incidence> waves;
  std::set<std::string> names;
  for (const Entry& incidence : incidences.items(1, limits::incidences)) {
    const std::string kind = incidence.kind({"plane_wave", "gaussian", "dipole"});
    if (kind == "dipole") {
      read_dipole(incidence, problem, waves.emplace_back());
    } else {
      read_wave(incidence, kind == "gaussian", waves.emplace_back());
      if (problem.substrate) check_side(*incidence.find("direction"), problem);
    }
    waves.back().name = incidence.at("name", "a name for its results").text();
    if (waves.back().name.empty()) incidence.find("name")->refuse("must not be empty");
    if (!names.insert(waves.back().name).second) {
      incidence.find("name")->refuse("an earlier incidence has this name; give each its own");
    }
  }
  return waves;
}

std::vector<BeamSpan> beam_spans(const Case& problem) {
  if (std::ranges::none_of(problem.incidences, &Incidence::is_beam)) return {};
  Bounds region;
  for (const Atom& atom : problem.atoms) region.extend(atom.position);
  for (const Vec3& point : problem.outputs.points) region.extend(point);
  for (const Grid& grid : problem.outputs.grids) region.extend(grid.bounds());
  const auto add_axis = [&](const Aperture& aperture, double z) {
    region.extend(Vec3(aperture.centre.x(), aperture.centre.y(), z));
  };
  if (const auto& focus = problem.outputs.focus) {
    add_axis(focus->aperture, focus->lowest);
    add_axis(focus->aperture, focus->highest);
  }
  for (const FocalPlaneRequest& plane : problem.outputs.focal_planes) {
    add_axis(plane.aperture, plane.point.z());
    if (!plane.seeks_peak) region.extend(plane.point);
  }
  const double shortest = std::ranges::min(problem.wavelengths),
               k = 2 * pi * problem.background_index(shortest) / shortest;
  std::vector<BeamSpan> spans;
  for (size_t i = 0; i < problem.incidences.size(); ++i) {
    const Incidence& beam = problem.incidences[i];
    const double reach = Bounds(region).extend(beam.position).diagonal().norm() + 2 * beam.width;
    const double spread = beam.source == Source::gaussian ? std::min(k, 6 / beam.width) : k;
    if (beam.is_beam()) spans.push_back({i, reach, std::pow(reach * spread, 2) / 2});
  }
  return spans;
}

void refuse_wide_beams(const Entry& incidences, const Case& problem) {
  for (const auto& [i, reach, waves] : beam_spans(problem)) {
    if (waves <= limits::beam_waves) continue;
    incidences.items(1, limits::incidences)[i].refuse(
        fmt::format("to span {:g} {}, this beam would take more than {:g} plane waves; bring the atoms and the outputs "
                    "nearer to its focus, or use a plane wave with no aperture",
                    reach, problem.unit, limits::beam_waves));
  }
}

}  // namespace metavie
