#include "figures_json.hpp"

#include <nlohmann/json.hpp>

namespace metavie {
namespace {

using nlohmann::json;

json list_json(const Vector& values) {
  return std::vector<double>(values.begin(), values.end());
}

/// Adds the figures of the whole to `owner`, and those of the parts under its "co" and "cross".
void add_parts(json& owner, const std::function<json(Index part)>& figures_of) {
  owner.update(figures_of(whole_part));
  for (const Index part : {co_part, cross_part}) owner[part_names[part]] = figures_of(part);
}

json focus_json(const Focus& focus) {
  return {{"found", focus.outcome == FocusOutcome::found},
          {"position", vector_json(focus.position)},
          {"fwhm", list_json(focus.fwhm)},
          {"efficiency", focus.efficiency},
          {"strehl_ratio", focus.strehl_ratio},
          {"peak_intensity", focus.peak_intensity},
          {"numerical_aperture", focus.numerical_aperture}};
}

json discs_json(const std::vector<double>& radii, const FocalPlane& plane, Index part) {
  const PartRows efficiencies = plane.efficiencies(), encircled = plane.encircled_energies();
  json discs = json::array();
  for (Index d = 0; d < std::ssize(radii); ++d) {
    discs.push_back({{"radius", radii[d]},
                     {"power", plane.disc_powers(d, part)},
                     {"efficiency", efficiencies(d, part)},
                     {"encircled_energy", encircled(d, part)}});
  }
  return discs;
}

json focal_plane_json(const FocalPlaneRequest& request, const FocalPlane& plane) {
  json result{{"name", request.name},          {"point", vector_json(plane.point)},
              {"radius", plane.radius},        {"numerical_aperture", plane.numerical_aperture},
              {"fwhm", list_json(plane.fwhm)}, {"incident_power", plane.incident_power}};
  if (plane.outcome) result["found"] = *plane.outcome == FocusOutcome::found;
  add_parts(result, [&](Index part) -> json {
    return {{"passed_power", plane.passed_power[part]},
            {"intensity", plane.intensity[part]},
            {"strehl_ratio", plane.strehl_ratio()[part]},
            {"discs", discs_json(request.disc_radii, plane, part)},
            {"mtf", {{"x", list_json(plane.mtf[0].col(part))}, {"y", list_json(plane.mtf[1].col(part))}}},
            {"wavefront_error", plane.wavefront_error[part]}};
  });
  result["mtf"].update({{"frequency", list_json(plane.frequencies)}, {"ideal", list_json(plane.ideal_mtf)}});
  return result;
}

json cone_json(const ConeRequest& cone, const Parts& power, double whole) {
  json result{
      {"name", cone.name}, {"direction", vector_json(cone.direction)}, {"half_angle_degrees", cone.half_angle_degrees}};
  add_parts(result, [&](Index part) -> json { return {{"power", power[part]}, {"share", power[part] / whole}}; });
  return result;
}

void add_beam_shares(json& run, const BeamPowers& beam) {
  run.update({{"incident_power", beam.incident}, {"transmitted", beam.transmitted}, {"reflected", beam.reflected}});
  if (beam.guided) run["guided"] = *beam.guided;
  if (beam.absorbed_in_layers) run["absorbed_in_layers"] = *beam.absorbed_in_layers;
}

}  // namespace

json vector_json(const Vec3& v) {
  return {v.x(), v.y(), v.z()};
}

json row_json(const ComplexMatrix& vectors, Index row) {
  json result = json::array();
  for (const Complex value : vectors.row(row)) result.push_back({value.real(), value.imag()});
  return result;
}

json far_field_json(const std::vector<Vec3>& directions, const Observation& seen) {
  json result = json::array();
  for (Index i = 0; i < std::ssize(directions); ++i) {
    json entry{{"direction", vector_json(directions[i])},
               {"amplitude", row_json(seen.amplitudes, i)},
               {"differential_cross_section", seen.differential_cross_sections[i]}};
    if (seen.beam)
      entry.update({{"total_amplitude", row_json(seen.total_amplitudes, i)},
                    {"total_intensity", seen.total_intensities(i, whole_part)}});
    for (Index part = co_part; part <= seen.amplitude_parts.cols(); ++part)
      entry[part_names[part]] = {{"amplitude", row_json(seen.amplitude_parts, i)[part - co_part]},
                                 {"intensity", seen.total_intensities(i, part)}};
    result.push_back(std::move(entry));
  }
  return result;
}

void add_figures(json& run, const Outputs& outputs, const Observation& seen) {
  if (seen.beam) add_beam_shares(run, *seen.beam);
  if (seen.purcell_factor) run["purcell_factor"] = *seen.purcell_factor;
  if (seen.focus) run["focus"] = focus_json(*seen.focus);
  for (size_t i = 0; i < seen.focal_planes.size(); ++i)
    run["focal_planes"].push_back(focal_plane_json(outputs.focal_planes[i], seen.focal_planes[i]));
  for (size_t i = 0; i < seen.cone_powers.size(); ++i)
    run["cones"].push_back(cone_json(outputs.far_field.cones[i], seen.cone_powers[i], seen.whole_of_cones()));
  if (!seen.cone_powers.empty()) run["far_power"] = seen.far_power;
  if (outputs.polarization || seen.cell || !seen.cone_powers.empty() || !seen.focal_planes.empty()) {
    const ComplexMatrix states = seen.analyser.transpose();
    run["polarization"] = {{"co", row_json(states, 0)}, {"cross", row_json(states, 1)}};
  }
}

}  // namespace metavie
