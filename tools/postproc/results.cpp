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

/// Writes one member of every observation as a dataset of the shape (incidences, `grid`..., 3).
void write_member(const Communicator& world, h5::OutputFile& file, const std::string& name,
                  const std::vector<Observation>& observations, ComplexMatrix Observation::*member, Indices grid) {
  std::vector<Complex> values;
  const Range mine = world.share(std::ssize(observations));
  for (Index w = mine.begin; w < mine.end; ++w) {
    const ComplexMatrix by_point = (observations[w].*member).transpose();
    values.insert(values.end(), by_point.data(), by_point.data() + by_point.size());
  }
  grid.push_back(3);
  file.write_joined<Complex>(name, values, grid);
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
         {"cross_sections", cross_sections_json(seen.cross_sections)},
         {"energy_balance", seen.cross_sections.energy_balance()},
         {"error_estimate", seen.error_estimate},
         {"accuracy_met", solver.converged && seen.error_estimate <= problem.accuracy},
         {"solver",
          {{"converged", solver.converged}, {"iterations", solver.iterations()}, {"residual", solver.residual}}},
         {"points", points_json(problem.outputs.points, seen)},
         {"far_field", far_field_json(problem.outputs.far_field.directions, seen)}});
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
  const auto [polar, azimuth] = pattern_angles(problem.outputs.far_field);
  file.write_vector("far_field/polar", std::vector<double>(polar.begin(), polar.end()));
  file.write_vector("far_field/azimuth", std::vector<double>(azimuth.begin(), azimuth.end()));
  write_member(world, file, "far_field/amplitude", observations, &Observation::pattern, {polar.size(), azimuth.size()});
  const Index points = std::ssize(problem.outputs.points);
  if (points == 0) return;
  file.write_matrix("points/position", Matrix(as_points(problem.outputs.points).transpose()));
  write_member(world, file, "points/E", observations, &Observation::electric, {points});
  write_member(world, file, "points/H", observations, &Observation::magnetic, {points});
}

}  // namespace metavie
