#include "input/outputs.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "input/figure_requests.hpp"
#include "input/limits.hpp"
#include "input/shape_parts.hpp"

namespace metavie {
namespace {

FarFieldRequest read_far_field_request(const Entry& far_field) {
  far_field.allow_keys({"samples", "directions", "cones"});
  FarFieldRequest request;
  if (const auto samples = far_field.find("samples")) {
    const std::vector<Entry> counts = samples->items(2, 2);
    request.polar_samples = counts[0].integer(2, limits::far_field_samples);
    request.azimuth_samples = counts[1].integer(1, limits::far_field_samples);
    if (request.polar_samples * request.azimuth_samples > limits::far_field_samples) {
      samples->refuse(fmt::format("their product must be at most {}", limits::far_field_samples));
    }
  }
  if (const auto directions = far_field.find("directions")) {
    for (const Entry& item : directions->items(0, limits::points)) request.directions.push_back(item.direction());
  }
  if (const auto cones = far_field.find("cones")) request.cones = read_cones(*cones);
  return request;
}

Grid read_grid(const Entry& entry, Index dimensions) {
  const std::array<std::string, 3> keys{"u", "v", "w"};
  Words known{"name", "origin", "samples"};
  known.insert(known.end(), keys.begin(), keys.begin() + dimensions);
  entry.allow_keys(known);
  Grid grid{entry.at("name", "a name for its fields").text(),
            entry.at("origin", "the corner of the first sample").vector()};
  const std::vector<Entry> counts =
      entry.at("samples", "the number of samples along each edge").items(dimensions, dimensions);
  for (Index axis = 0; axis < dimensions; ++axis) {
    const Entry edge = entry.at(keys[axis], "a whole edge, from the origin, such as [1000, 0, 0]");
    grid.samples[axis] = counts[axis].integer(1, limits::samples_on_edge);
    if (grid.samples[axis] == 1) continue;
    grid.axes.col(axis) = edge.vector();
    if (grid.axes.col(axis).norm() < limits::smallest_length)
      edge.refuse("an edge with several samples needs a length");
  }
  return grid;
}

std::optional<TMatrixRequest> read_t_matrix_request(const Entry& entry, const Case& problem) {
  if (!entry.is_object() && !entry.boolean()) return {};
  if (problem.is_layered())
    entry.refuse("a T-matrix is that of an atom in the background alone; leave out the substrate and the layers");
  TMatrixRequest request;
  if (entry.is_object()) {
    entry.allow_keys({"atom", "degree"});
    if (const auto atom = entry.find("atom")) request.atom = atom->integer(0, std::ssize(problem.atoms) - 1);
    if (const auto degree = entry.find("degree")) request.degree = degree->integer(1, limits::t_matrix_degree);
  }
  const Kind& kind = problem.kinds[problem.atoms[request.atom].kind];
  if (std::ranges::any_of(part_materials(problem, kind), [&](Index material) { return material != kind.material; }))
    entry.refuse(
        "the file of a T-matrix is written for an atom of one material, and this has several; leave this key out");
  return request;
}

}  // namespace

Outputs read_output_requests(const Entry& entry, const Case& problem) {
  entry.allow_keys(
      {"points", "far_field", "planes", "volumes", "focus", "focal_planes", "polarization", "currents", "t_matrix"});
  Outputs outputs;
  if (const auto points = entry.find("points")) {
    for (const Entry& item : points->items(0, limits::points)) outputs.points.push_back(item.vector());
  }
  if (const auto far_field = entry.find("far_field")) outputs.far_field = read_far_field_request(*far_field);
  Index samples = 0;
  for (const auto& [key, dimensions] : {std::pair("planes", 2), std::pair("volumes", 3)}) {
    const auto list = entry.find(key);
    for (const Entry& item : list ? list->items(0, limits::grids) : std::vector<Entry>{}) {
      const Grid grid = read_grid(item, dimensions);
      if (std::ranges::count(outputs.grids, grid.name, &Grid::name) > 0)
        item.find("name")->refuse("an earlier plane or volume has this name; give each its own");
      samples += grid.size();
      if (samples > limits::grid_samples / std::ssize(problem.incidences)) {
        item.find("samples")->refuse(
            fmt::format("the samples of all planes and volumes, times the incidences, must be at most {}; use fewer",
                        limits::grid_samples));
      }
      outputs.grids.push_back(grid);
    }
  }
  if (const auto focus = entry.find("focus")) outputs.focus = read_focus_request(*focus, problem);
  if (const auto planes = entry.find("focal_planes"))
    outputs.focal_planes = read_focal_planes(*planes, problem, outputs.focus);
  if (const auto state = entry.find("polarization")) outputs.polarization = read_polarization_request(*state);
  if (const auto currents = entry.find("currents")) outputs.currents = currents->boolean();
  if (const auto t_matrix = entry.find("t_matrix")) outputs.t_matrix = read_t_matrix_request(*t_matrix, problem);
  return outputs;
}

}  // namespace metavie
