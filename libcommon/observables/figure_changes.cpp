#include "observables/figure_changes.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace metavie {
namespace {

/// Each method is a row of the promise's table. A figure whose bound is not a number has no value, and is left out.
class ChangeList {
 public:
  void of_whole(const std::string& name, double a, double b, double whole) {
    if (!std::isnan(a)) add(name, std::abs(a - b), std::abs(whole));
  }
  void relative(const std::string& name, double a, double b) { of_whole(name, a, b, a); }
  void absolute(const std::string& name, double a, double b) { of_whole(name, a, b, 1); }
  void field(const std::string& name, const ComplexVec3& a, const ComplexVec3& b, double incident,
             std::optional<Index> point = {}) {
    if (a.allFinite()) add(name, (a - b).norm(), 2 * std::max(a.norm(), incident), point);
  }
  /// A square of a field, whose bound is that of a field of the `whole` intensity.
  void intensity(const std::string& name, double a, double b, double whole, double incident) {
    of_whole(name, std::sqrt(a), std::sqrt(b), 2 * std::max(std::sqrt(whole), incident));
  }
  void length(const std::string& name, double a, double b, double extent) { of_whole(name, a, b, 2 * extent); }

  [[nodiscard]] std::vector<FigureChange> changes() && { return std::move(changes_); }

 private:
  void add(const std::string& name, double difference, double bound, std::optional<Index> point = {}) {
    if (std::isnan(bound)) return;
    const double change = difference == 0 ? 0 : difference / bound;
    changes_.push_back({name, std::isnan(change) ? std::numeric_limits<double>::infinity() : change, point});
  }

  std::vector<FigureChange> changes_;
};

std::string name_of_part(const std::string& owner, Index part, const std::string& figure) {
  return part == whole_part ? fmt::format("{}.{}", owner, figure)
                            : fmt::format("{}.{}.{}", owner, part_names[part], figure);
}

void add_power_changes(ChangeList& list, const Observation& seen, const Observation& other) {
  const CrossSections &a = seen.cross_sections, &b = other.cross_sections;
  // Below this, one of the three is rounding, as a lossless atom's absorption is.
  const double least = 1e-9 * std::max(std::abs(a.extinction), a.scattering);
  list.of_whole("extinction", a.extinction, b.extinction, std::max(std::abs(a.extinction), least));
  list.of_whole("absorption", a.absorption, b.absorption, std::max(std::abs(a.absorption), least));
  list.relative("scattering", a.scattering, b.scattering);
  for (size_t i = 0; i < a.parts.size(); ++i)
    list.of_whole(a.parts[i].first, a.parts[i].second, b.parts[i].second, a.scattering);
  if (seen.purcell_factor) list.relative("purcell_factor", *seen.purcell_factor, *other.purcell_factor);
  if (!seen.beam) return;
  list.absolute("transmitted", seen.beam->transmitted, other.beam->transmitted);
  list.absolute("reflected", seen.beam->reflected, other.beam->reflected);
  if (seen.beam->guided) list.absolute("guided", *seen.beam->guided, *other.beam->guided);
  if (seen.beam->absorbed_in_layers)
    list.absolute("absorbed_in_layers", *seen.beam->absorbed_in_layers, *other.beam->absorbed_in_layers);
}

void add_cell_changes(ChangeList& list, const CellShares& a, const CellShares& b) {
  list.absolute("transmitted", a.transmitted, b.transmitted);
  list.absolute("reflected", a.reflected, b.reflected);
  list.absolute("absorbed", a.absorbed, b.absorbed);
  list.absolute("absorbed_in_layers", a.absorbed_in_layers, b.absorbed_in_layers);
  for (size_t i = 0; i < a.orders.size(); ++i) {
    list.absolute(fmt::format("orders[{}].efficiency", i), a.orders[i].efficiency(), b.orders[i].efficiency());
    list.field(fmt::format("orders[{}].E", i), a.orders[i].field, b.orders[i].field, 1);
  }
}

void add_point_changes(ChangeList& list, const Observation& a, const Observation& b) {
  for (Index i = 0; i < a.electric.rows(); ++i) {
    list.field(fmt::format("points[{}].E", i), a.electric.row(i), b.electric.row(i), a.incident_amplitudes[i], i);
    list.field(fmt::format("points[{}].H", i), a.magnetic.row(i), b.magnetic.row(i), a.incident_amplitudes[i], i);
  }
}

/// The far field has no incident amplitude, so its mean size stands for that.
void add_far_changes(ChangeList& list, const Observation& a, const Observation& b) {
  for (Index i = 0; i < a.amplitudes.rows(); ++i)
    list.field(fmt::format("far_field[{}].amplitude", i), a.amplitudes.row(i), b.amplitudes.row(i), a.rms_amplitude);
  for (size_t c = 0; c < a.cone_powers.size(); ++c) {
    for (Index p = 0; p < 3; ++p)
      list.of_whole(name_of_part(fmt::format("cones[{}]", c), p, "power"), a.cone_powers[c][p], b.cone_powers[c][p],
                    a.whole_of_cones());
  }
}

/// A place that is no focus has a warning in place of a promise.
void add_focus_changes(ChangeList& list, const Focus& a, const Focus& b, double incident) {
  if (a.outcome != FocusOutcome::found) return;
  for (Index axis = 0; axis < 2; ++axis) {
    list.length(fmt::format("focus.position[{}]", axis), a.position[axis], b.position[axis], a.fwhm[axis]);
    list.length(fmt::format("focus.fwhm[{}]", axis), a.fwhm[axis], b.fwhm[axis], a.fwhm[axis]);
  }
  // A spot that is wider than the aperture allows is deeper too, by the square.
  const double widening = std::fmax(1.0, a.fwhm.mean() / a.ideal_width);
  list.length("focus.position[2]", a.position.z(), b.position.z(), a.ideal_depth * widening * widening);
  list.intensity("focus.peak_intensity", a.peak_intensity, b.peak_intensity, a.peak_intensity, incident);
  list.absolute("focus.efficiency", a.efficiency, b.efficiency);
  list.intensity("focus.strehl_ratio", a.strehl_ratio, b.strehl_ratio, a.strehl_ratio,
                 incident * std::sqrt(a.strehl_ratio / a.peak_intensity));
}

/// The MTF and the wavefront of a part are its own, so they count by its share of the power, or of the field.
void add_part_changes(ChangeList& list, const std::string& owner, Index p, const FocalPlane& a, const FocalPlane& b,
                      double incident) {
  const auto name = [&](const std::string& figure) { return name_of_part(owner, p, figure); };
  const double passed = a.passed_power[whole_part], share = a.passed_power[p] / passed;
  list.of_whole(name("passed_power"), a.passed_power[p], b.passed_power[p],
                std::fmax(a.incident_power, std::abs(passed)));
  list.intensity(name("intensity"), a.intensity[p], b.intensity[p], a.intensity[whole_part], incident);
  list.intensity(name("strehl_ratio"), a.strehl_ratio()[p], b.strehl_ratio()[p], a.strehl_ratio()[whole_part],
                 incident / std::sqrt(a.ideal_intensity));
  for (Index d = 0; d < a.disc_powers.rows(); ++d) {
    const double power = a.disc_powers(d, p), other = b.disc_powers(d, p);
    list.absolute(name(fmt::format("discs[{}].efficiency", d)), power / a.incident_power, other / b.incident_power);
    list.absolute(name(fmt::format("discs[{}].encircled_energy", d)), power / passed,
                  other / b.passed_power[whole_part]);
  }
  if (std::isnan(a.wavefront_error[p]) || std::isnan(b.wavefront_error[p])) return;
  for (Index axis = 0; axis < 2; ++axis)
    list.absolute(name(axis == 0 ? "mtf.x" : "mtf.y"), 0,
                  share * (a.mtf[axis].col(p) - b.mtf[axis].col(p)).abs().maxCoeff());
  // The whole's is one of the parts'. A field's bound of 2a is as many radians.
  if (p != whole_part)
    list.of_whole(name("wavefront_error"), a.wavefront_error[p], b.wavefront_error[p], 1 / (pi * std::sqrt(share)));
}

void add_plane_changes(ChangeList& list, const std::string& owner, const FocalPlane& a, const FocalPlane& b,
                       double incident) {
  if (a.outcome.value_or(FocusOutcome::found) != FocusOutcome::found) return;
  for (Index axis = 0; axis < 2; ++axis) {
    if (a.outcome) list.length(fmt::format("{}.point[{}]", owner, axis), a.point[axis], b.point[axis], a.fwhm[axis]);
    list.length(fmt::format("{}.fwhm[{}]", owner, axis), a.fwhm[axis], b.fwhm[axis], a.fwhm[axis]);
  }
  for (Index p = 0; p < 3; ++p) add_part_changes(list, owner, p, a, b, incident);
}

/// A wave or a beam has a unit amplitude. A dipole's focus is judged by its own size.
double amplitude_at_lens(double incident_power) {
  return std::isnan(incident_power) ? 0 : 1;
}

}  // namespace

std::vector<FigureChange> changes_between(const Observation& seen, const Observation& other) {
  ChangeList list;
  seen.cell ? add_cell_changes(list, *seen.cell, *other.cell) : add_power_changes(list, seen, other);
  add_point_changes(list, seen, other);
  add_far_changes(list, seen, other);
  if (seen.objective) list.of_whole("objective", seen.objective->value, other.objective->value, seen.objective->bound);
  if (seen.focus) add_focus_changes(list, *seen.focus, *other.focus, amplitude_at_lens(seen.focus->incident_power));
  for (size_t i = 0; i < seen.focal_planes.size(); ++i) {
    const FocalPlane& plane = seen.focal_planes[i];
    add_plane_changes(list, fmt::format("focal_planes[{}]", i), plane, other.focal_planes[i],
                      amplitude_at_lens(plane.incident_power));
  }
  return std::move(list).changes();
}

}  // namespace metavie
