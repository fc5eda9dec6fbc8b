#include "artifacts/stage_settings.hpp"

#include <nlohmann/json.hpp>

#include "geometry/mesh_recipe.hpp"
#include "platform/checksum.hpp"

namespace metavie {
namespace {

using nlohmann::json;

template <class T>
json given_or_derived(const std::optional<T>& setting) {
  return setting ? json(*setting) : json("from accuracy");
}

json complex_setting(Complex z) {
  return json::array({z.real(), z.imag()});
}

json vector_setting(const Vec3& v) {
  return json::array({v.x(), v.y(), v.z()});
}

json vector_list_setting(const std::vector<Vec3>& vectors) {
  json list = json::array();
  for (const Vec3& v : vectors) list.push_back(vector_setting(v));
  return list;
}

/// The atoms are many, and the mesh file lists them anyway.
std::string atoms_checksum(const std::vector<Atom>& atoms) {
  std::vector<double> numbers;
  for (const Atom& atom : atoms) {
    const Vec3& r = atom.position;
    numbers.insert(numbers.end(), {static_cast<double>(atom.kind), r.x(), r.y(), r.z(), atom.angle});
  }
  return checksum_of(std::as_bytes(std::span(numbers)));
}

/// Materials' values and wavelengths enter through the recipes alone.
json mesh_stage_settings(const Case& problem) {
  const std::vector<MeshRecipe> recipes = choose_recipes(problem);
  json shapes = json::array(), kinds = json::array();
  for (size_t i = 0; i < recipes.size(); ++i) {
    const MeshRecipe& recipe = recipes[i];
    shapes.push_back({{"solid", shape_key(problem.shapes[i])},
                      {"divisions", recipe.divisions},
                      {"layers", recipe.layers},
                      {"steps", recipe.steps},
                      {"cell_size", recipe.cell_size}});
  }
  for (const Kind& kind : problem.kinds) {
    kinds.push_back({{"shape", kind.shape}, {"material", problem.materials[kind.material].name}});
  }
  json settings{{"unit", problem.unit},
                {"accuracy", problem.accuracy},
                {"order", given_or_derived(problem.mesh.order)},
                {"refinement", given_or_derived(problem.mesh.refinement)},
                {"paper", problem.mesh.paper},
                {"shapes", shapes},
                {"kinds", kinds},
                {"atoms", {{"count", problem.atoms.size()}, {"checksum", atoms_checksum(problem.atoms)}}}};
  for (const auto& [atoms, lattice] : problem.scenes) {
    json scene{{"atoms", atoms.size()}};
    if (lattice)
      scene["vectors"] = vector_list_setting({in_space(lattice->vectors.col(0)), in_space(lattice->vectors.col(1))});
    settings["scenes"].push_back(std::move(scene));
  }
  return settings;
}

/// Those that vary, or only the sizes among them.
json variables_setting(const Design& design, bool only_sizes) {
  json keys = json::array();
  for (const Variable& variable : design.variables) {
    if (!only_sizes || is_shape_size(variable.quantity)) keys.push_back(key_of(variable.quantity));
  }
  return keys;
}

template <class... Numbers>
std::string checksum_of_numbers(const Numbers&... numbers) {
  return checksum_of((checksum_of(std::as_bytes(std::span(numbers.data(), numbers.size()))) + ...));
}

/// Of its field or its weights.
std::string table_checksum(const Target& target) {
  if (const auto& field = target.field)
    return checksum_of_numbers(field->x, field->y, field->parts[0], field->parts[1]);
  if (!target.form) return "";
  Indices orders;
  for (const auto& [order, is_transmitted] : target.form->orders)
    orders.insert(orders.end(), {order.x(), order.y(), is_transmitted ? 1 : 0});
  return checksum_of_numbers(target.form->points, orders, target.form->weights);
}

json objective_setting(const Objective& objective) {
  json targets = json::array();
  for (const Target& target : objective.targets) {
    json state = json::array({static_cast<int>(target.state)});
    for (const Complex part : target.given_state) state.push_back(complex_setting(part));
    targets.push_back({{"kind", measure_names[static_cast<size_t>(target.measure)]},
                       {"point", vector_setting(target.point)},
                       {"radius", target.radius},
                       {"direction", vector_setting(target.direction)},
                       {"half_angle", target.half_angle_degrees},
                       {"field", table_checksum(target)},
                       {"order", {target.order.x(), target.order.y(), target.is_transmitted}},
                       {"value", complex_setting(target.amplitude)},
                       {"polarization", state},
                       {"wavelength", target.wavelength.value_or(0)},
                       {"incidence", target.incidence.value_or("")},
                       {"weight", target.weight}});
  }
  return {{"targets", targets}, {"worst", objective.takes_worst}};
}

json assemble_stage_settings(const Case& problem, double wavelength) {
  json permittivities = json::object();
  for (const Material& material : problem.materials) {
    const Tensor value = material.permittivity(wavelength);
    for (const Complex entry : value.reshaped<Eigen::RowMajor>())
      permittivities[material.name].push_back(complex_setting(entry));
  }
  json settings{
      {"wavelength", wavelength},
      {"background_index", problem.background_index(wavelength)},
      {"substrate", problem.substrate ? complex_setting(problem.substrate->permittivity(wavelength)(0, 0)) : json()},
      {"permittivities", permittivities},
      {"raw_blocks", problem.metrics.raw_blocks}};
  if (problem.design) settings["vary"] = variables_setting(*problem.design, true);
  for (const Layer& layer : problem.layers) {
    settings["layers"].push_back({{"z", {layer.bottom, layer.top}},
                                  {"material", layer.material.name},
                                  {"permittivity", complex_setting(layer.material.permittivity(wavelength)(0, 0))}});
  }
  return settings;
}

json compress_stage_settings(const Case& problem) {
  const CompressionSettings& compression = problem.compression;
  json settings{{"scheme", scheme_names[static_cast<size_t>(compression.scheme)]},
                {"tolerance", given_or_derived(compression.tolerance)},
                {"factorization", factorization_names[static_cast<size_t>(compression.factorization)]},
                {"preconditioner", preconditioner_names[static_cast<size_t>(compression.preconditioner)]},
                {"count_pairwise", problem.metrics.count_pairwise}};
  // Left out by default, so that the settings of other cases stay as they were stored.
  if (!compression.symmetry) settings["symmetry"] = false;
  return settings;
}

json metrics_setting(const MetricsRequest& metrics) {
  if (!metrics.wanted) return false;
  return {{"ranks", metrics.ranks},
          {"product_accuracy", metrics.product_accuracy},
          {"solution_accuracy", metrics.solution_accuracy}};
}

json solve_stage_settings(const Case& problem) {
  json incidences = json::array();
  for (const Incidence& wave : problem.incidences) {
    json polarization = json::array();
    for (const Complex component : wave.polarization) polarization.push_back(complex_setting(component));
    incidences.push_back(
        {{"name", wave.name},
         {"kind", std::array{"plane_wave", "apertured_wave", "gaussian", "dipole"}[static_cast<size_t>(wave.source)]},
         {"position", vector_setting(wave.position)},
         {"width", wave.width},
         {"direction", vector_setting(wave.direction)},
         {"polarization", polarization}});
    if (!wave.is_reported) incidences.back()["reported"] = false;
  }
  json settings{{"incidences", incidences},
                {"metrics", metrics_setting(problem.metrics)},
                {"method", method_names[static_cast<size_t>(problem.solver.method)]},
                {"tolerance", given_or_derived(problem.solver.tolerance)},
                {"max_iterations", problem.solver.max_iterations}};
  if (problem.wants_gradient())
    settings.update(
        {{"objective", objective_setting(*problem.objective)}, {"vary", variables_setting(*problem.design, false)}});
  if (problem.points.empty()) return settings;
  std::string of_points;
  for (const Case& point : problem.points) of_points += solve_stage_settings(point).dump();
  settings["points"] = checksum_of(of_points);
  return settings;
}

json aperture_setting(const Aperture& aperture) {
  return {aperture.radius, aperture.centre.x(), aperture.centre.y()};
}

/// Each is left out unless it is asked for, so that the settings of a case without them stay as they were stored.
void add_figure_settings(json& settings, const Outputs& outputs) {
  if (outputs.focus && !outputs.focus->aperture.centre.isZero(0))
    settings["focus_aperture"] = aperture_setting(outputs.focus->aperture);
  for (const auto& [name, direction, half_angle] : outputs.far_field.cones)
    settings["cones"].push_back({{"name", name}, {"direction", vector_setting(direction)}, {"half_angle", half_angle}});
  for (const auto& [name, point, seeks_peak, aperture, discs, radius, frequencies] : outputs.focal_planes) {
    settings["focal_planes"].push_back({{"name", name},
                                        {"point", seeks_peak ? json(point.z()) : vector_setting(point)},
                                        {"aperture", aperture_setting(aperture)},
                                        {"discs", discs},
                                        {"radius", radius ? json(*radius) : json()},
                                        {"frequencies", frequencies}});
  }
  if (const auto& state = outputs.polarization) {
    settings["polarization"] = {
        std::array{"incident", "linear", "circular", "given"}[static_cast<size_t>(state->basis)],
        complex_setting(state->given.x()), complex_setting(state->given.y())};
  }
}

std::string unit_cells_checksum(const UnitCells& cells) {
  std::vector<Complex> numbers{cells.area, cells.arrives, cells.leaves, cells.face, cells.covered_degrees};
  for (const auto& [wavelength, matrices] : cells.jones) {
    numbers.emplace_back(wavelength);
    for (const Eigen::Matrix2cd& jones : matrices)
      numbers.insert(numbers.end(), jones.data(), jones.data() + jones.size());
  }
  return checksum_of(std::as_bytes(std::span(numbers)));
}

json postproc_stage_settings(const Case& problem) {
  const Outputs& outputs = problem.outputs;
  const FarFieldRequest& far_field = outputs.far_field;
  json grids = json::array();
  for (const auto& [name, origin, axes, samples] : outputs.grids) {
    grids.push_back({{"name", name},
                     {"corners", vector_list_setting({origin, axes.col(0), axes.col(1), axes.col(2)})},
                     {"samples", samples}});
  }
  const auto& focus = outputs.focus;
  json settings{{"points", vector_list_setting(outputs.points)},
                {"grids", grids},
                {"currents", outputs.currents},
                {"focus", focus ? json{focus->lowest, focus->highest, focus->aperture.radius} : json()},
                {"far_field",
                 {{"samples", {far_field.polar_samples, far_field.azimuth_samples}},
                  {"directions", vector_list_setting(far_field.directions)}}}};
  if (const auto& asked = outputs.t_matrix)
    settings["t_matrix"] = {{"atom", asked->atom}, {"degree", given_or_derived(asked->degree)}};
  add_figure_settings(settings, outputs);
  if (problem.objective) {
    std::string of_points;
    for (const Case& point : problem.all_points()) of_points += objective_setting(*point.objective).dump();
    settings["objective"] = checksum_of(of_points);
  }
  if (problem.unit_cells) settings["unit_cells"] = unit_cells_checksum(*problem.unit_cells);
  return settings;
}

}  // namespace

std::string stage_settings(Stage stage, const Case& problem, double wavelength) {
  switch (stage) {
    case Stage::mesh_array:
      return mesh_stage_settings(problem).dump();
    case Stage::assemble:
      return assemble_stage_settings(problem, wavelength).dump();
    case Stage::compress:
      return compress_stage_settings(problem).dump();
    case Stage::solve:
      return solve_stage_settings(problem).dump();
    case Stage::postproc:
      return postproc_stage_settings(problem).dump();
  }
  throw std::logic_error("no such stage");
}

std::string keys_behind(Stage stage) {
  return std::array{
      "unit, atoms, layout, fabrication, periodic, sweep, mesh or accuracy (or the cells that materials and "
      "wavelengths call for)",
      "materials, background, substrate, wavelength, design.vary or metrics.raw_blocks",
      "compression or metrics.count_pairwise", "incidences, solver, metrics, or the objective of a design",
      "outputs or objective"}[static_cast<size_t>(stage)];
}

}  // namespace metavie
