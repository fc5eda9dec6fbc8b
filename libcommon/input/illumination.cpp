#include "input/illumination.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "input/limits.hpp"
#include "input/strata.hpp"

namespace metavie {
namespace {

/// Exact at whole right angles.
Complex turn_by_degrees(double degrees) {
  const Complex turn = std::polar(1.0, degrees * pi / 180);
  return std::fmod(degrees, 90) == 0 ? Complex(std::round(turn.real()) + 0.0, std::round(turn.imag()) + 0.0) : turn;
}

/// Its columns are the direction of travel, and those of E for p and for s.
Eigen::Matrix3d wave_axes(Complex polar, Complex azimuth) {
  const Vec3 outward(azimuth.real(), azimuth.imag(), 0);
  Eigen::Matrix3d axes;
  axes << polar.imag() * outward + polar.real() * Vec3::UnitZ(), polar.real() * outward - polar.imag() * Vec3::UnitZ(),
      Vec3::UnitZ().cross(outward);
  return axes.array() + 0.0;
}

Eigen::Matrix3d read_wave_axes(const Entry& incidence) {
  const auto polar = incidence.find("polar_degrees"), azimuth = incidence.find("azimuth_degrees");
  if ((polar || azimuth) && incidence.find("direction"))
    (polar ? polar : azimuth)->refuse("the direction is given already; leave out one of the two");
  if (polar || azimuth) {
    return wave_axes(
        turn_by_degrees(
            incidence.at("polar_degrees", "the angle from +z to the direction of travel").number(-360, 360)),
        turn_by_degrees(azimuth ? azimuth->number(-360, 360) : 0));
  }
  const Vec3 direction =
      incidence.at("direction", "the direction of travel, such as [0, 0, 1], or polar_degrees").direction();
  const Complex lateral(direction.x(), direction.y());
  Eigen::Matrix3d axes =
      wave_axes({direction.z(), std::abs(lateral)}, lateral == 0.0 ? 1 : lateral / std::abs(lateral));
  axes.col(0) = direction;
  return axes;
}

ComplexVec3 read_polarization(const Entry& entry, const Eigen::Matrix3d& axes) {
  if (entry.is_text()) return axes.col(entry.word({"p", "s"}) == "p" ? 1 : 2).cast<Complex>();
  const Vec3 direction = axes.col(0);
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

/// In a lossy medium its power has no bound, and on a face its field has two values.
void check_dipole_height(const Entry& position, double z, const Case& problem) {
  const Strata strata = strata_of(problem);
  const Index layer = strata.faces.layer_at(z);
  if (z == strata.faces.floor(layer)) {
    position.refuse(
        fmt::format("a dipole must not lie on the surface of {}; raise its z above {:g}", strata.names[layer - 1], z));
  }
  for (const double wavelength : problem.wavelengths) {
    if (layer == strata.faces.top_layer() || is_transparent(strata.permittivity(layer, wavelength))) continue;
    position.refuse(fmt::format(
        "a dipole must lie in a transparent medium, and {} absorbs at the wavelength {:g}; raise its z above {:g}",
        strata.names[layer], wavelength, strata.faces.ceiling(layer)));
  }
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
  check_dipole_height(position, dipole.position.z(), problem);
}

void read_wave(const Entry& incidence, bool is_gaussian, Incidence& wave) {
  Words known{"name", "kind", "direction", "polar_degrees", "azimuth_degrees", "polarization"};
  std::ranges::copy(is_gaussian ? Words{"waist", "focus"} : Words{"aperture_radius"}, std::back_inserter(known));
  incidence.allow_keys(known);
  const Eigen::Matrix3d axes = read_wave_axes(incidence);
  wave.direction = axes.col(0);
  wave.polarization =
      read_polarization(incidence.at("polarization", R"(the direction of E, such as [1, 0, 0], or "p" or "s")"), axes);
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

void check_side(const Entry& incidence, double upward, const Case& problem) {
  const Entry direction = *incidence.find(incidence.find("direction") ? "direction" : "polar_degrees");
  if (std::abs(upward) < 1e-9) {
    direction.refuse(fmt::format("a wave along {} surface cancels its own reflection; tilt it up or down",
                                 problem.layers.empty() ? "the substrate's" : "the layers'"));
  }
  if (!problem.substrate) return;
  for (const double wavelength : problem.wavelengths) {
    const Complex permittivity = problem.substrate->permittivity(wavelength)(0, 0);
    if (upward < 0 || is_transparent(permittivity)) continue;
    direction.refuse(fmt::format(
        "a wave that travels upward comes from within the substrate, which is opaque (k = {:g} at "
        "the wavelength {:g}); give the direction a negative z (polar_degrees above 90), or the substrate a real index",
        std::sqrt(permittivity).imag(), wavelength));
  }
}

}  // namespace

std::vector<double> read_wavelengths(const Entry& wavelength) {
  std::vector<double> wavelengths;
  if (wavelength.is_object()) {
    wavelengths = wavelength.even_steps(limits::wavelengths);
    for (const char* end : {"from", "to"}) (void)wavelength.find(end)->positive_length();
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
      if (problem.is_layered()) check_side(incidence, waves.back().direction.z(), problem);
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
