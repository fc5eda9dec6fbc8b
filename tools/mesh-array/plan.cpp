#include "plan.hpp"

#include <algorithm>
#include <nlohmann/json.hpp>

#include "artifacts/blocks_file.hpp"
#include "artifacts/tool.hpp"
#include "cost_model.hpp"
#include "geometry/overlap.hpp"
#include "input/materials.hpp"
#include "mesh_array.hpp"

namespace metavie {
namespace {

using nlohmann::json;

json pair_of(Complex z) {
  return json::array({z.real(), z.imag()});
}

json material_at(const Tensor& permittivity, double wavelength) {
  json entry{{"wavelength", wavelength}, {"text", describe_permittivity(permittivity)}};
  if (is_isotropic(permittivity)) {
    entry["index"] = pair_of(std::sqrt(permittivity(0, 0)));
    entry["permittivity"] = pair_of(permittivity(0, 0));
  } else {
    for (Index i = 0; i < 9; ++i) entry["permittivity_tensor"][i / 3].push_back(pair_of(permittivity(i / 3, i % 3)));
  }
  return entry;
}

json values_of(const Case& problem, const Material& material) {
  json values = json::array();
  for (const double wavelength : problem.wavelengths)
    values.push_back(material_at(material.permittivity(wavelength), wavelength));
  return values;
}

/// At the shortest wavelength in the background.
json sizes_in_wavelengths(const Case& problem, const Array& array) {
  double per_length = 0, largest = 0;
  for (const double wavelength : problem.wavelengths)
    per_length = std::max(per_length, problem.background_index(wavelength) / wavelength);
  for (const Shape& shape : array.shapes) largest = std::max(largest, (shape.high - shape.low).maxCoeff());
  const Vec3 extent = per_length * array.bounds().sizes();
  json sizes{{"array", {extent.x(), extent.y(), extent.z()}}, {"largest_atom", per_length * largest}};
  if (std::isfinite(std::ranges::min(array.gaps))) sizes["narrowest_gap"] = per_length * std::ranges::min(array.gaps);
  return sizes;
}

json stage_costs(const Cost& cost) {
  json stages;
  for (const Stage stage : all_stages) {
    const StageCost& one = cost.of(stage);
    stages[stage_name(stage)] = {{"seconds", one.seconds},
                                 {"work_seconds", one.work_seconds},
                                 {"peak_bytes", std::round(one.peak_bytes)},
                                 {"rank_bytes", std::round(one.rank_bytes)},
                                 {"ranks", one.ranks},
                                 {"fitted", {{"seconds", one.fitted_seconds}, {"peak_bytes", one.fitted_bytes}}}};
  }
  return stages;
}

json plan_of_bundle(const Case& problem, const CommandLine& command) {
  const Array array = mesh_array(problem).array;
  const size_t atoms = problem.all_points().front().atoms.size();
  json materials = json::object();
  for (const Material& material : problem.materials) materials[material.name] = values_of(problem, material);
  json layers = json::array();
  for (const Layer& layer : problem.layers) {
    layers.push_back({{"z", {layer.bottom, layer.top}}, {"material", layer.material.name}});
    if (!materials.contains(layer.material.name)) materials[layer.material.name] = values_of(problem, layer.material);
  }
  double volume = 0;
  for (const Atom& atom : std::span(array.atoms).first(atoms)) volume += array.shape_of(atom).volume;
  const Array standing = split_by_height(problem, array);
  const Cost cost = estimate_cost(problem, standing, command.plan_ranks,
                                  command.input.empty() ? Indices() : read_orders(command.input, problem));
  return json{{"format_version", 1},
              {"unit", problem.unit},
              {"atoms", atoms},
              {"kinds", standing.kinds.size()},
              {"volume", volume},
              {"wavelengths_across", sizes_in_wavelengths(problem, array)},
              {"materials", materials},
              {"substrate", problem.substrate ? values_of(problem, *problem.substrate) : json()},
              {"layers", layers},
              {"unknowns", cost.unknowns},
              {"ranks", command.plan_ranks},
              {"peak_bytes", std::round(cost.peak_bytes)},
              {"seconds", cost.seconds},
              {"stages", stage_costs(cost)},
              {"incidences", problem.incidences.size()},
              {"is_nested", problem.compression.scheme == Scheme::nested},
              {"uses_gmres", problem.solver.method == Method::gmres},
              {"notes", problem.notes},
              {"warnings", problem.warnings}};
}

}  // namespace

// A few bundles stand for all: each stage is as the dearest has it, and the time is their mean's.
std::string plan_json(const Sweep& sweep, const CommandLine& command) {
  constexpr size_t most_planned = 5;
  if (command.point) return plan_of_bundle(chosen_bundle(sweep, command.point), command).dump(2);
  const std::vector<Indices> bundles = sweep.bundles();
  const size_t count = std::min(most_planned, bundles.size());
  json plan;
  double seconds = 0;
  for (size_t i = 0; i < count; ++i) {
    const json one = plan_of_bundle(
        sweep.bundle(bundles[i * (bundles.size() - 1) / std::max<size_t>(1, count - 1)], refuse_overlap), command);
    if (i == 0) plan = one;
    seconds += one["seconds"].get<double>();
    for (const char* key : {"unknowns", "peak_bytes"}) plan[key] = std::max(plan[key], one[key]);
    for (const auto& [name, stage] : one["stages"].items()) {
      if (stage["peak_bytes"] > plan["stages"][name]["peak_bytes"]) plan["stages"][name] = stage;
    }
  }
  plan.update({{"points", sweep.size()},
               {"seconds", seconds * static_cast<double>(bundles.size()) / static_cast<double>(count)}});
  return plan.dump(2);
}

}  // namespace metavie
