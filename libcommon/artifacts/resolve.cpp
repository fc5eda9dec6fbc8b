#include "artifacts/resolve.hpp"

#include <fmt/core.h>

#include <fstream>
#include <nlohmann/json.hpp>
#include <sstream>

#include "accuracy/watched_points.hpp"
#include "artifacts/header.hpp"
#include "artifacts/stage_settings.hpp"
#include "platform/checksum.hpp"
#include "platform/errors.hpp"

namespace metavie {
namespace {

/// A wavelength is written with the fewest digits that tell it from every other double.
std::string path_in_output_folder(Stage stage, double wavelength) {
  const std::string name = format_name(stage) + ".h5";
  return stage == Stage::mesh_array ? name : fmt::format("wavelength-{}/{}", wavelength, name);
}

bool is_whole_artifact(const std::filesystem::path& path, Stage stage) {
  try {
    const ArtifactHeader header = read_verified_header(Communicator::self(), path, stage);
    if (stage != Stage::postproc) return true;
    std::ostringstream results;
    results << std::ifstream(path.parent_path() / "results.json").rdbuf();
    return checksum_of(results.str()) == header.results_checksum;
  } catch (const InputError&) {
    return false;
  }
}

}  // namespace

std::string resolve_case(const Case& problem, const std::filesystem::path& folder) {
  nlohmann::json artifacts = nlohmann::json::array();
  for (const Stage stage : all_stages) {
    std::string settings;
    for (const double wavelength : problem.wavelengths) {
      if (settings.empty() || stage == Stage::assemble)
        settings = checksum_of(stage_settings(stage, problem, wavelength));
      const std::string path = path_in_output_folder(stage, wavelength);
      artifacts.push_back({{"stage", stage_name(stage)}, {"path", path}, {"settings", settings}});
      if (!folder.empty()) artifacts.back()["whole"] = is_whole_artifact(folder / path, stage);
      if (stage == Stage::mesh_array) break;
      artifacts.back()["wavelength"] = fmt::format("{}", wavelength);
      if (stage == Stage::solve) artifacts.back()["samples_near_atoms"] = samples_near_atoms(problem, wavelength);
      artifacts.back()["parent"] = path_in_output_folder(stage_before(stage), wavelength);
    }
  }
  return nlohmann::json{{"code_version", METAVIE_VERSION},
                        {"format_version", artifact_format_version},
                        {"unit", problem.unit},
                        {"atoms", problem.atoms.size()},
                        {"accuracy", problem.accuracy},
                        {"wavelengths", problem.wavelengths},
                        {"notes", problem.notes},
                        {"artifacts", artifacts}}
      .dump(2);
}

}  // namespace metavie
