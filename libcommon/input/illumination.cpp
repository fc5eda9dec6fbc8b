#include "input/illumination.hpp"

#include <fmt/core.h>

#include <algorithm>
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
        from + (to - from) * static_cast<double>(i) / static_cast<double>(std::max<Index>(1, count - 1));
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

PlaneWave read_plane_wave(const Entry& incidence) {
  if (const auto kind = incidence.find("kind")) (void)kind->word({"plane_wave"}, {"gaussian", "dipole"});
  incidence.allow_keys({"name", "kind", "direction", "polarization"}, {"aperture_radius"});
  (void)incidence.at("kind", "\"plane_wave\"");
  const Entry name = incidence.at("name", "a name for its results");
  if (name.text().empty()) name.refuse("must not be empty");
  const Vec3 direction = incidence.at("direction", "the direction of travel, such as [0, 0, 1]").direction();
  return {name.text(), direction,
          read_polarization(incidence.at("polarization", "the direction of E, such as [1, 0, 0]"), direction)};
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

std::vector<PlaneWave> read_incidences(const Entry& incidences, const Case& problem) {
  std::vector<PlaneWave> waves;
  std::set<std::string> names;
  for (const Entry& incidence : incidences.items(1, limits::incidences)) {
    waves.push_back(read_plane_wave(incidence));
    if (problem.substrate) check_side(*incidence.find("direction"), problem);
    if (!names.insert(waves.back().name).second) {
      incidence.find("name")->refuse("an earlier incidence has this name; give each its own");
    }
  }
  return waves;
}

}  // namespace metavie
