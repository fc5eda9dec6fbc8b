#include "observables/focal_plane.hpp"

#include "observables/leaving_light.hpp"

namespace metavie {
namespace {

Vector vector_of_list(const std::vector<double>& list) {
  return Vector::Map(list.data(), std::ssize(list));
}

/// 1 for each part that has light enough for figures of its own, and otherwise not a number.
Parts lit_parts(const Parts& passed_power) {
  return (passed_power > 1e-6 * passed_power[whole_part])
      .select(Parts::Ones(), std::numeric_limits<double>::quiet_NaN());
}

Vec2 widths_in_window(const PlaneSamples& window, const FocalGeometry& geometry, const Vec3& point) {
  constexpr Index each_side = 300;
  const double reach = std::min(geometry.reach, 4 * geometry.view.width());
  Vec2 widths;
  for (Index axis = 0; axis < 2; ++axis) {
    Points line = point.transpose().replicate(2 * each_side + 1, 1);
    line.col(axis) += Vector::LinSpaced(line.rows(), -reach, reach);
    widths[axis] = full_width(intensities_of(window.at(line), 0), reach / each_side);
  }
  return widths;
}

void add_mtf(FocalPlane& plane, const FocalPlaneRequest& request, const LensView& view, const PlaneSamples& window,
             const PartRows& flux) {
  const double cutoff = view.k * view.sine / pi;
  plane.frequencies =
      request.frequencies.empty() ? Vector(Vector::LinSpaced(21, 0, cutoff)) : vector_of_list(request.frequencies);
  plane.ideal_mtf = (plane.frequencies / cutoff).unaryExpr(&airy_mtf);
  plane.mtf = flux_spectra(window, flux, plane.radius, plane.frequencies);
  // Light from around the aperture can make the window hold more than passed.
  const Parts lit = lit_parts(plane.passed_power),
              power = plane.passed_power.max(
                  flux_spectra(window, flux, plane.radius, Vector::Zero(1))[0].row(0).transpose());
  for (PartRows& mtf : plane.mtf) {
    // What passed but lies outside the window is an even haze, which has frequency 0 alone.
    for (Index f = 0; f < mtf.rows(); ++f)
      mtf.row(f) = plane.frequencies[f] == 0 ? lit : lit * mtf.row(f).transpose() / power;
  }
}

FocalPictures pictures_of(const FocalPlane& plane, const FocalSamples& samples, PartRows flux, Wavefront wavefront) {
  const Vector radii = Vector::LinSpaced(101, 0, plane.radius);
  return {samples.window.coordinates(0).array() - plane.point.x(),
          std::move(flux),
          radii,
          disc_powers(samples.window, samples.passage, plane.point, radii) / plane.passed_power[whole_part],
          (airy_width / plane.ideal_width * radii).unaryExpr(&airy_encircled_energy),
          std::move(wavefront)};
}

/// Around the windows that the incidences may have.
Bounds region_of_windows(const FocalPlaneRequest& request, const FocalGeometry& geometry) {
  if (!request.seeks_peak) return geometry.window_about(request.point).bounds();
  const Vec3 centre(request.aperture.centre.x(), request.aperture.centre.y(), request.point.z());
  const Vec3 shift = (request.aperture.radius + geometry.view.width()) * Vec3(1, 1, 0);
  return geometry.window_about(centre - shift).bounds().extend(geometry.window_about(centre + shift).bounds());
}

std::vector<Peak> points_to_judge(const FocalPlaneRequest& request, const PeakSearch& search,
                                  const FieldSampler& sampler, const std::vector<const FocalPlane*>& known) {
  const Index incidences = sampler.incident().count();
  const FieldsOn fields_on = [&](const Grid& grid) { return sampler.on(grid); };
  if (request.seeks_peak && known.empty()) return search.peaks(fields_on, incidences);
  std::vector<Peak> peaks(incidences, {request.point});
  for (Index w = 0; w < incidences && request.seeks_peak; ++w)
    peaks[w].position =
        known[w]->outcome == FocusOutcome::found ? search.polished(fields_on, known[w]->point, w) : known[w]->point;
  return peaks;
}

}  // namespace

FocalPlane measure_focal_plane(const FocalPlaneRequest& request, const FocalGeometry& geometry,
                               const FocalSamples& samples, bool with_pictures) {
  const auto& [window, exit, passage, state] = samples;
  FocalPlane plane;
  plane.point = window.grid().bounds().center();
  plane.radius = geometry.radius;
  plane.numerical_aperture = geometry.view.numerical_aperture();
  plane.ideal_width = geometry.view.width();
  plane.fwhm = widths_in_window(window, geometry, plane.point);
  plane.passed_power =
      disc_powers(exit, passage, exit.grid().bounds().center(), Vector::Constant(1, geometry.aperture.radius)).row(0);
  plane.intensity = intensity_parts(window.at(plane.point.transpose()), passage).row(0);
  plane.ideal_intensity = plane.passed_power[whole_part] * ideal_intensity(geometry, plane.point, state);
  plane.disc_powers = disc_powers(window, passage, plane.point, vector_of_list(request.disc_radii));
  PartRows flux = flux_parts(window.fields(), passage);
  add_mtf(plane, request, geometry.view, window, flux);
  Wavefront wavefront = wavefront_of(exit, passage, geometry, plane.point);
  const Vec2 errors = wavefront_errors(wavefront, geometry.aperture);
  plane.wavefront_error =
      lit_parts(plane.passed_power) *
      Parts(errors[plane.intensity[cross_part] > plane.intensity[co_part] ? 1 : 0], errors[0], errors[1]);
  if (with_pictures) plane.pictures = pictures_of(plane, samples, std::move(flux), std::move(wavefront));
  return plane;
}

std::vector<FocalPlane> observe_focal_plane(const LeavingLight& light, const FocalPlaneRequest& request,
                                            const std::vector<const FocalPlane*>& known) {
  const Case& problem = light.problem;
  const Bounds atoms = light.model.array.bounds();
  const FocalGeometry geometry(request, atoms, problem, light.wavelength());
  const Grid exit = geometry.exit_grid();
  const ComplexMatrix leaving = light.travelling_on(exit);
  const PeakSearch search({request.point.z(), request.point.z(), request.aperture}, atoms, geometry.view.index,
                          light.wavelength());
  const FieldSampler sampler =
      light.within(region_of_windows(request, geometry), geometry.window_about(request.point).size());
  std::vector<FocalPlane> planes;
  ComplexMatrix arriving;
  for (const Peak& peak : points_to_judge(request, search, sampler, known)) {
    const Index w = std::ssize(planes);
    const Grid window = geometry.window_about(peak.position);
    if (w == 0 || request.seeks_peak) arriving = sampler.on(window);
    const Incidence& source = problem.incidences[w];
    const FocalSamples samples{{window, arriving.middleCols<field_components>(field_components * w), geometry.stencil},
                               {exit, leaving.middleCols<field_components>(field_components * w), geometry.stencil},
                               {geometry.way, geometry.view.index,
                                analyser_for(source, problem.outputs.polarization.value_or(PolarizationRequest{}))},
                               jones_of(source)};
    FocalPlane& plane = planes.emplace_back(measure_focal_plane(request, geometry, samples, known.empty()));
    plane.point = peak.position;  // As the user gave it, to the last digit.
    plane.incident_power = known.empty() ? light.power_on(request.aperture, w) : known[w]->incident_power;
    if (request.seeks_peak) plane.outcome = known.empty() ? search.outcome(peak, plane.fwhm) : known[w]->outcome;
  }
  return planes;
}

}  // namespace metavie
