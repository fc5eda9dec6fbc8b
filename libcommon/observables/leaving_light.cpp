#include "observables/leaving_light.hpp"

#include <algorithm>

#include "input/focal_geometry.hpp"
#include "media/beams.hpp"
#include "observables/plane_samples.hpp"

namespace metavie {
namespace {

double beam_power_on(const Green& green, const Incidence& source, const Aperture& aperture, double tolerance) {
  const double spread =
      std::min(1.0, source.direction.head<2>().norm() + BeamSpectrum(green, source, tolerance).widest());
  const double band =
      std::max(spread * source_index(green, source.direction) * green.wavenumber(), 16 / aperture.radius);
  const Vec3 centre(aperture.centre.x(), aperture.centre.y(), 0);
  const Index reach = stencil_reach(tolerance);
  const Grid grid = level_grid_about(centre, aperture.radius, pi / (2 * band), reach);
  Points starts(grid.samples[1], 3);
  for (Index line = 0; line < starts.rows(); ++line) starts.row(line) = grid.point(line * grid.samples[0]);
  const IncidentField beam(green, {source}, grid.bounds(), tolerance);
  const PlaneSamples samples(
      grid, beam.beams().at(0).arriving.along_lines(starts, grid.step(0), grid.samples[0], tolerance), reach);
  return std::abs(disc_powers(samples, {}, centre, Vector::Constant(1, aperture.radius))(0, whole_part));
}

}  // namespace

double LeavingLight::wavelength() const {
  const double own = model.wavelength();
  return std::ranges::min(problem.wavelengths, {}, [&](double one) { return std::abs(one - own); });
}

double LeavingLight::power_on(const Aperture& aperture, Index incidence) const {
  const Green& green = *model.green;
  const Incidence& source = problem.incidences[incidence];
  if (source.source == Source::dipole) return std::numeric_limits<double>::quiet_NaN();
  if (source.is_beam()) return beam_power_on(green, source, aperture, tolerance);
  return green.background_index() * source_index(green, source.direction) * std::abs(source.direction.z()) * pi *
         aperture.radius * aperture.radius;
}

}  // namespace metavie
