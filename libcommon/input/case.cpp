#include "input/case.hpp"

#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "input/entry.hpp"
#include "input/illumination.hpp"
#include "input/json_text.hpp"
#include "input/layout.hpp"
#include "input/limits.hpp"
#include "input/materials.hpp"
#include "input/settings.hpp"

namespace metavie {
namespace {

FarFieldRequest read_far_field_request(const Entry& far_field) {
  far_field.allow_keys({"samples", "directions"});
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
  return request;
}

Outputs read_output_requests(const Entry& entry) {
  entry.allow_keys({"points", "far_field"}, {"planes", "focus"});
  Outputs outputs;
  if (const auto points = entry.find("points")) {
    for (const Entry& item : points->items(0, limits::points)) outputs.points.push_back(item.vector());
  }
  if (const auto far_field = entry.find("far_field")) outputs.far_field = read_far_field_request(*far_field);
  return outputs;
}

}  // namespace

Case parse_case(const std::string& text, const std::filesystem::path& path) {
  const nlohmann::json document = parse_json(text, path);
  const Entry root(document, path);
  // The version comes first: a newer file may well have keys that are unknown here.
  if (const auto version = root.find("format_version"); version && version->number() != 1) {
    version->refuse("this version of metavie reads format 1 only");
  }
  root.allow_keys({"format_version", "unit", "wavelength", "background", "substrate", "materials", "atoms", "layout",
                   "incidences", "outputs", "accuracy", "mesh", "compression", "solver", "metrics"});
  Case problem;
  problem.file = path;
  problem.unit = root.at("unit", R"(the unit of all lengths: "nm", "um", "mm" or "m")").word({"nm", "um", "mm", "m"});
  problem.wavelengths = read_wavelengths(root.at("wavelength", "the wavelength in vacuum"));
  if (const auto background = root.find("background")) read_background(*background, problem);
  if (const auto substrate = root.find("substrate")) read_substrate(*substrate, problem);
  read_layout(root, problem);
  problem.incidences = read_incidences(root.at("incidences", "a list of plane waves"), problem);
  if (const auto outputs = root.find("outputs")) problem.outputs = read_output_requests(*outputs);
  read_settings(root, problem);
  return problem;
}

Case read_case(const std::filesystem::path& path) {
  return parse_case(read_input_text(path), path);
}

}  // namespace metavie
