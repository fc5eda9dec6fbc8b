#include "observables/focus.hpp"

#include <algorithm>

#include "observables/leaving_light.hpp"
#include "observables/plane_samples.hpp"

namespace metavie {
namespace {

constexpr Index picture_samples = 101;
constexpr Index line_samples = 300;  ///< To each side of the peak.

PeakSearch focus_search(const LeavingLight& light, const FocusRequest& request) {
  const double wavelength = light.wavelength();
  return {request, light.model.array.bounds(), index_at(light.problem, wavelength, request.lowest), wavelength};
}

/// A spot's disc is followed up to so far from its peak, and its half height a third as far.
double farthest_from_peak(const PeakSearch& search) {
  return 12 * std::max(search.view_from(search.request().lowest).width(),
                       search.view_from(search.request().highest).width());
}

/// Along x and y, from samples up to `reach` from the peak.
Vec2 spot_widths(const FieldSampler& sampler, const PeakSearch& search, const Vec3& peak, double reach, Index w) {
  const double step = farthest_from_peak(search) / 3 / line_samples;
  const Index each_side = std::min(line_samples, static_cast<Index>(std::ceil(reach / step)));
  Vec2 widths;
  for (Index axis = 0; axis < 2; ++axis) {
    std::array<Index, 3> samples{1, 1, 1};
    samples[axis] = 2 * each_side + 1;
    const Grid line = grid_about(peak, static_cast<double>(each_side) * step * Vec3::Unit(axis), samples);
    widths[axis] = full_width(intensities_of(sampler.on(line), w), step);
  }
  return widths;
}

void add_pictures(Focus& focus, const FieldSampler& sampler, const PeakSearch& search, Index incidence) {
  const Vec3& peak = focus.position;
  const double half = 4 * focus.ideal_width, lowest = search.request().lowest, highest = search.request().highest;
  const Vector offsets = Vector::LinSpaced(picture_samples, -half, half);
  focus.x = offsets.array() + peak.x();
  focus.y = offsets.array() + peak.y();
  focus.z = Vector::LinSpaced(picture_samples, lowest, highest);
  focus.spot =
      intensities_of(sampler.on(grid_about(peak, {half, half, 0}, {picture_samples, picture_samples, 1})), incidence);
  const Vec3 middle(peak.x(), peak.y(), (lowest + highest) / 2);
  focus.axial = intensities_of(
      sampler.on(grid_about(middle, {half, 0, highest - middle.z()}, {picture_samples, 1, picture_samples})),
      incidence);
  focus.airy = (airy_width / focus.ideal_width * offsets).unaryExpr(&airy_intensity);
}

/// Fills in the figures of a focus that has its position, its widths and its incident power.
void measure_focus(Focus& focus, const FieldSampler& sampler, const PeakSearch& search, Index w) {
  const auto fields_at = [&](const Points& points) -> ComplexMatrix {
    return sampler.at(points).middleCols<field_components>(field_components * w);
  };
  const LensView view = search.view_from(focus.position.z());
  const double radius = 3 * focus.fwhm.mean();
  double power = std::numeric_limits<double>::quiet_NaN();
  if (radius <= farthest_from_peak(search)) {
    const auto [points, weights] = annulus_rule(focus.position, 0, radius, view.k);
    power = std::abs(upward_flux(fields_at(points)).dot(weights));
  }
  const ComplexMatrix at_peak = fields_at(focus.position.transpose());
  focus.peak_intensity = intensities_of(at_peak, 0)[0];
  focus.efficiency = power / focus.incident_power;
  // An Airy pattern's peak is (k sine)^2 / (4 pi) of its whole power.
  const double airy_peak =
      power / airy_encircled_energy(view.k * view.sine * radius) * std::pow(view.k * view.sine, 2) / (4 * pi);
  focus.strehl_ratio = std::abs(upward_flux(at_peak)[0]) / airy_peak;
  focus.numerical_aperture = view.numerical_aperture();
  focus.ideal_width = view.width();
  focus.ideal_depth = view.depth();
}

/// Around all that is sampled of a known focus when it has moved a little.
Bounds surroundings_of(const Focus& focus, const FocusRequest& request) {
  const double widest = focus.fwhm.array().isNaN().select(0, focus.fwhm).maxCoeff();
  const double across = focus.ideal_width / 2 + 3 * widest, along = focus.ideal_depth / 4;
  const Vec3& peak = focus.position;
  return {Vec3(peak.x() - across, peak.y() - across, std::max(request.lowest, peak.z() - along)),
          Vec3(peak.x() + across, peak.y() + across, std::min(request.highest, peak.z() + along))};
}

}  // namespace

std::vector<Focus> find_foci(const LeavingLight& light, const FocusRequest& request) {
  const PeakSearch search = focus_search(light, request);
  const auto& [radius, centre] = request.aperture;
  // Sums of plane waves hold as far from the axis as the box's corners, and so around a spot at the very rim.
  const double farthest = farthest_from_peak(search), half = std::max(radius, 0.75 * (radius + farthest));
  const FieldSampler sampler = light.within({Vec3(centre.x() - half, centre.y() - half, request.lowest),
                                             Vec3(centre.x() + half, centre.y() + half, request.highest)},
                                            search.grid().size() + 2 * picture_samples * picture_samples);
  std::vector<Focus> foci;
  for (const Peak& peak :
       search.peaks([&](const Grid& grid) { return sampler.on(grid); }, sampler.incident().count())) {
    const Index w = std::ssize(foci);
    Focus& focus = foci.emplace_back();
    focus.position = peak.position;
    focus.fwhm = spot_widths(sampler, search, peak.position, farthest, w);
    focus.outcome = search.outcome(peak, focus.fwhm);
    focus.incident_power = light.power_on(request.aperture, w);
    measure_focus(focus, sampler, search, w);
    add_pictures(focus, sampler, search, w);
  }
  return foci;
}

std::vector<Focus> follow_foci(const LeavingLight& light, const FocusRequest& request,
                               const std::vector<const Focus*>& known) {
  const PeakSearch search = focus_search(light, request);
  Bounds region;
  for (const Focus* focus : known) region.extend(surroundings_of(*focus, request));
  const FieldSampler sampler = light.within(region, 1500 * std::ssize(known));
  std::vector<Focus> foci;
  for (const Focus* before : known) {
    const Index w = std::ssize(foci);
    Focus& focus = foci.emplace_back();
    focus.outcome = before->outcome;
    focus.incident_power = before->incident_power;
    // What is no peak has no top to follow.
    focus.position = before->outcome != FocusOutcome::found
                         ? before->position
                         : search.polished([&](const Grid& grid) { return sampler.on(grid); }, before->position, w);
    const double reach = surroundings_of(*before, request).sizes().x() / 4;
    focus.fwhm =
        before->fwhm.array().isNaN().select(before->fwhm, spot_widths(sampler, search, focus.position, reach, w));
    measure_focus(focus, sampler, search, w);
  }
  return foci;
}

}  // namespace metavie
