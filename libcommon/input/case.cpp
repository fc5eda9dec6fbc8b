#include "input/case.hpp"

#include <nlohmann/json.hpp>

#include "input/entry.hpp"
#include "input/illumination.hpp"
#include "input/json_text.hpp"
#include "input/layout.hpp"
#include "input/materials.hpp"
#include "input/outputs.hpp"
#include "input/settings.hpp"

namespace metavie {

Case parse_case(const std::string& text, const std::filesystem::path& path) {
  const nlohmann::json document = parse_json(text, path);
  const Entry root(document, path);
  // The version comes first: a newer file may well have keys that are unknown here.
  if (const auto version = root.find("format_version"); version && version->number() != 1) {
    version->refuse("this version of metavie reads format 1 only");
  }
  root.allow_keys({"$schema", "format_version", "unit", "wavelength", "background", "substrate", "materials", "atoms",
                   "layout", "incidences", "outputs", "accuracy", "mesh", "compression", "solver", "metrics"});
  if (const auto schema = root.find("$schema")) (void)schema->text();  // It is for editors alone.
  Case problem;
  problem.file = path;
  problem.unit = root.at("unit", R"(the unit of all lengths: "nm", "um", "mm" or "m")").word({"nm", "um", "mm", "m"});
  problem.wavelengths = read_wavelengths(root.at("wavelength", "the wavelength in vacuum"));
  if (const auto background = root.find("background")) read_background(*background, problem);
  if (const auto substrate = root.find("substrate")) read_substrate(*substrate, problem);
  read_layout(root, problem);
  problem.incidences = read_incidences(root.at("incidences", "a list of waves, beams or dipoles"), problem);
  if (const auto outputs = root.find("outputs")) problem.outputs = read_output_requests(*outputs, problem);
  refuse_wide_beams(*root.find("incidences"), problem);
  read_settings(root, problem);
  return problem;
}

Case read_case(const std::filesystem::path& path) {
  return parse_case(read_input_text(path), path);
}

}  // namespace metavie
