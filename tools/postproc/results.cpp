#include "results.hpp"

#include <nlohmann/json.hpp>

namespace metavie {
namespace {

using nlohmann::json;

json vector_json(const Vec3& v) {
  return {v.x(), v.y(), v.z()};
}

json row_json(const ComplexMatrix& vectors, Index row) {
  json result = json::array();
  for (const Complex value : vectors.row(row)) result.push_back({value.real(), value.imag()});
  return result;
}

json cross_sections_json(const CrossSections& found) {
  json result{{"extinction", found.extinction}, {"absorption", found.absorption}, {"scattering", found.scattering}};
  if (found.scattering_upward) {
    result["scattering_upward"] = *found.scattering_upward;
    result["scattering_downward"] = found.scattering - *found.scattering_upward;
  }
  return result;
}

json points_json(const std::vector<Vec3>& points, const Observation& seen) {
  json result = json::array();
  for (Index i = 0; i < std::ssize(points); ++i) {
    result.push_back(
        {{"position", vector_json(points[i])}, {"E", row_json(seen.electric, i)}, {"H", row_json(seen.magnetic, i)}});
  }
  return result;
}

json far_field_json(const std::vector<Vec3>& directions, const Observation& seen) {
  json result = json::array();
  for (Index i = 0; i < std::ssize(directions); ++i) {
    result.push_back({{"direction", vector_json(directions[i])},
                      {"amplitude", row_json(seen.amplitudes, i)},
                      {"differential_cross_section", seen.differential_cross_sections[i]}});
  }
  return result;
}

/// What only some sources and outputs have.
void add_figures(json& run, const Observation& seen) {
  if (seen.beam)
    run.update({{"incident_power", seen.beam->incident},
                {"transmitted", seen.beam->transmitted},
                {"reflected", seen.beam->reflected}});
  if (seen.purcell_factor) run["purcell_factor"] = *seen.purcell_factor;
  if (!seen.focus) return;
  const Focus& focus = *seen.focus;
  run["focus"] = {{"position", vector_json(focus.position)}, {"fwhm", {focus.fwhm.x(), focus.fwhm.y()}},
                  {"efficiency", focus.efficiency},          {"strehl_ratio", focus.strehl_ratio},
                  {"peak_intensity", focus.peak_intensity},  {"numerical_aperture", focus.numerical_aperture}};
}

/// Writes one part of every observation, row by row, as a dataset of the shape (incidences, `shape`...).
class PartWriter {
 public:
  PartWriter(const Communicator& world, h5::OutputFile& file, const std::vector<Observation>& observations)
      : file_(file), observations_(observations), mine_(world.share(std::ssize(observations))) {}

  template <class Part>
  void operator()(const std::string& name, const Indices& shape, const Part& part_of) const {
    using Scalar = typename std::decay_t<decltype(std::invoke(part_of, observations_[0]))>::Scalar;
    std::vector<Scalar> values;
    for (const Index w : indices_of(mine_)) {
      const MatrixOf<Scalar> by_row = std::invoke(part_of, observations_[w]).transpose();
      values.insert(values.end(), by_row.data(), by_row.data() + by_row.size());
    }
    file_.write_joined<Scalar>(name, values, shape);
  }

 private:
  h5::OutputFile& file_;
  const std::vector<Observation>& observations_;
  Range mine_;
};

std::vector<double> as_list(const Vector& values) {
  return {values.begin(), values.end()};
}

void write_focus(h5::OutputFile& file, const PartWriter& write, const Focus& first) {
  const auto write_picture = [&](const std::string& name, const Indices& shape, Vector Focus::*member) {
    write("focus/" + name, shape, [member](const Observation& seen) { return *seen.focus.*member; });
  };
  const Index n = first.x.size();
  write_picture("x", {n}, &Focus::x);
  write_picture("y", {n}, &Focus::y);
  write_picture("airy", {n}, &Focus::airy);
  write_picture("spot", {n, n}, &Focus::spot);
  write_picture("axial", {first.z.size(), n}, &Focus::axial);
  file.write_vector("focus/z", as_list(first.z));
}

}  // namespace

json results_json(const Case& problem, const Model& model, double wavelength, const Solution& solution,
                  const std::vector<Observation>& observations) {
  const json metrics = solution.metrics.empty() ? json() : json::parse(solution.metrics);
  json runs = json::array();
  for (size_t w = 0; w < observations.size(); ++w) {
    const Observation& seen = observations[w];
    const Convergence& solver = solution.convergence[w];
    runs.push_back(
        {{"wavelength", wavelength},
         {"incidence", problem.incidences[w].name},
         {problem.incidences[w].source == Source::plane_wave ? "cross_sections" : "powers",
          cross_sections_json(seen.cross_sections)},
         {"directivity", {{"value", seen.directivity}, {"direction", vector_json(seen.strongest_direction)}}},
         {"energy_balance", seen.cross_sections.energy_balance()},
         {"error_estimate", seen.error_estimate},
         {"accuracy_met", solver.converged && seen.error_estimate <= problem.accuracy},
         {"solver",
          {{"converged", solver.converged}, {"iterations", solver.iterations()}, {"residual", solver.residual}}},
         {"points", points_json(problem.outputs.points, seen)},
         {"far_field", far_field_json(problem.outputs.far_field.directions, seen)}});
    add_figures(runs.back(), seen);
    if (!metrics.is_null()) runs.back()["metrics"] = metrics[w];
  }
  return {{"format_version", 1},
          {"unit", problem.unit},
          {"atoms", model.atom_count()},
          {"unknowns", model.unknowns()},
          {"runs", runs}};
}

void write_fields(const Communicator& world, h5::OutputFile& file, const Case& problem,
                  const std::vector<Observation>& observations) {
  const PartWriter write(world, file, observations);
  const auto [polar, azimuth] = pattern_angles(problem.outputs.far_field);
  file.write_vector("far_field/polar", as_list(polar));
  file.write_vector("far_field/azimuth", as_list(azimuth));
  write("far_field/amplitude", {polar.size(), azimuth.size(), 3}, &Observation::pattern);
  write("atoms/absorption", {std::ssize(problem.atoms)}, &Observation::absorption_by_atom);
  if (const Index points = std::ssize(problem.outputs.points); points > 0) {
    file.write_matrix("points/position", Matrix(as_points(problem.outputs.points).transpose()));
    write("points/E", {points, 3}, &Observation::electric);
    write("points/H", {points, 3}, &Observation::magnetic);
  }
  for (size_t g = 0; g < problem.outputs.grids.size(); ++g) {
    const Grid& grid = problem.outputs.grids[g];
    const std::string group = "grids/" + std::to_string(g);
    const Indices shape{grid.samples[2], grid.samples[1], grid.samples[0], 3};
    file.write_value(group + "/name", grid.name);
    file.write_vector(group + "/origin", as_list(grid.origin));
    file.write_matrix(group + "/axes", Matrix(grid.axes));
    write(group + "/E", shape, [g](const Observation& seen) { return seen.grids[g].leftCols<3>(); });
    write(group + "/H", shape, [g](const Observation& seen) { return seen.grids[g].rightCols<3>(); });
  }
  if (observations.front().focus) write_focus(file, write, *observations.front().focus);
}

}  // namespace metavie
