#include "input/case_document.hpp"

#include <nlohmann/json.hpp>

#include "input/design.hpp"
#include "input/entry.hpp"
#include "input/fabrication.hpp"
#include "input/face_cuts.hpp"
#include "input/illumination.hpp"
#include "input/layers.hpp"
#include "input/layout.hpp"
#include "input/materials.hpp"
#include "input/objective.hpp"
#include "input/outputs.hpp"
#include "input/periodic.hpp"
#include "input/settings.hpp"

namespace metavie {

Case case_of_document(const nlohmann::json& document, const std::filesystem::path& path, const Case* alike) {
  const Entry root(document, path);
  // The version comes first: a newer file may well have keys that are unknown here.
  if (const auto version = root.find("format_version"); version && version->number() != 1) {
    version->refuse("this version of metavie reads format 1 only");
  }
  root.allow_keys({"$schema",     "format_version", "unit",      "wavelength", "background", "substrate",
                   "materials",   "atoms",          "layout",    "incidences", "outputs",    "accuracy",
                   "mesh",        "compression",    "solver",    "metrics",    "periodic",   "sweep",
                   "fabrication", "layers",         "objective", "design"});
  if (const auto schema = root.find("$schema")) (void)schema->text();  // It is for editors alone.
  Case problem;
  problem.file = path;
  problem.unit = root.at("unit", R"(the unit of all lengths: "nm", "um", "mm" or "m")").word({"nm", "um", "mm", "m"});
  problem.wavelengths = read_wavelengths(root.at("wavelength", "the wavelength in vacuum"));
  if (alike != nullptr) {
    std::tie(problem.background, problem.substrate, problem.layers) =
        std::tie(alike->background, alike->substrate, alike->layers);
  } else {
    if (const auto background = root.find("background")) read_background(*background, problem);
    if (const auto substrate = root.find("substrate")) read_substrate(*substrate, problem);
    if (const auto layers = root.find("layers"))
      read_layers(*layers, root.at("materials", "each material's index or permittivity, under a name"), problem);
  }
  problem.incidences = read_incidences(root.at("incidences", "a list of waves, beams or dipoles"), problem);
  read_layout(root, problem, alike);
  if (const auto fabrication = root.find("fabrication")) apply_fabrication(*fabrication, problem);
  cut_at_faces(problem);
  if (const auto outputs = root.find("outputs")) problem.outputs = read_output_requests(*outputs, problem);
  refuse_wide_beams(*root.find("incidences"), problem);
  read_settings(root, problem);
  if (root.find("periodic")) make_periodic(root, problem);
  if (const auto objective = root.find("objective")) problem.objective = read_objective(*objective, problem);
  if (root.find("design")) problem.design = read_design(root, problem);
  return problem;
}

}  // namespace metavie
