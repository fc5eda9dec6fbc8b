#include "artifacts/resolve.hpp"

#include <fmt/format.h>

#include <fstream>
#include <nlohmann/json.hpp>
#include <set>
#include <sstream>

#include "accuracy/watched_points.hpp"
#include "artifacts/header.hpp"
#include "artifacts/stage_settings.hpp"
#include "geometry/overlap.hpp"
#include "platform/checksum.hpp"
#include "platform/errors.hpp"

namespace metavie {
namespace {

/// A wavelength is written with the fewest digits that tell it from every other double.
std::string path_in_output_folder(Stage stage, Index point, double wavelength) {
  const std::string name = format_name(stage) + ".h5", folder = point == 0 ? "" : fmt::format("point-{}/", point);
  return folder + (stage == Stage::mesh_array ? name : fmt::format("wavelength-{}/{}", wavelength, name));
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

/// Points whose settings are the same up to a stage share its artifact.
class ArtifactList {
 public:
  explicit ArtifactList(std::filesystem::path folder) : folder_(std::move(folder)) {}

  void add(const Case& bundle, const Indices& points) {
    std::vector<std::string> parents(bundle.wavelengths.size());
    for (const Stage stage : all_stages) {
      std::string settings;
      for (size_t place = 0; place < parents.size(); ++place) {
        const double wavelength = bundle.wavelengths[place];
        if (settings.empty() || stage == Stage::assemble)
          settings = checksum_of(stage_settings(stage, bundle, wavelength));
        const std::string own = path_in_output_folder(stage, points.front(), wavelength);
        nlohmann::json& artifact = entry({stage, parents[place], stage == Stage::postproc ? own : settings});
        if (artifact.is_null()) artifact = described(stage, own, settings, parents[place], wavelength);
        if (!artifact.contains("point")) artifact["point"] = points.front();
        if (stage == Stage::solve)
          artifact["samples_near_atoms"] =
              artifact.value("samples_near_atoms", false) || samples_near_atoms(bundle, wavelength);
        // A solution that several points share is refined for the near field if any of them samples it.
        if (stage == Stage::solve && samples_near_atoms(bundle, wavelength)) artifact["point"] = points.front();
        if (stage == Stage::postproc) artifact.update({{"points", points}, {"wavelength_place", place}});
        parents[place] = artifact["path"];
      }
    }
  }

  [[nodiscard]] nlohmann::json by_stage() const {
    nlohmann::json all = nlohmann::json::array();
    for (const std::vector<nlohmann::json>& some : artifacts_) std::ranges::copy(some, std::back_inserter(all));
    return all;
  }

 private:
  using Identity = std::tuple<Stage, std::string, std::string>;

  nlohmann::json& entry(const Identity& identity) {
    std::vector<nlohmann::json>& some = artifacts_[static_cast<size_t>(std::get<Stage>(identity))];
    const auto [found, is_new] = known_.try_emplace(identity, some.size());
    return is_new ? some.emplace_back() : some[found->second];
  }

  [[nodiscard]] nlohmann::json described(Stage stage, const std::string& path, const std::string& settings,
                                         const std::string& parent, double wavelength) const {
    nlohmann::json artifact{{"stage", stage_name(stage)}, {"path", path}, {"settings", settings}};
    if (!folder_.empty()) artifact["whole"] = is_whole_artifact(folder_ / path, stage);
    if (stage != Stage::mesh_array)
      artifact.update({{"wavelength", fmt::format("{}", wavelength)}, {"parent", parent}});
    return artifact;
  }

  std::filesystem::path folder_;
  std::map<Identity, size_t> known_;
  std::array<std::vector<nlohmann::json>, all_stages.size()> artifacts_;
};

nlohmann::json axes_json(const Sweep& sweep) {
  nlohmann::json axes = nlohmann::json::array();
  for (const auto& [paths, values] : sweep.axes()) {
    nlohmann::json& axis = axes.emplace_back(nlohmann::json{{"keys", paths}});
    for (const auto& row : values.rowwise()) axis["values"].push_back(std::vector<double>(row.begin(), row.end()));
  }
  return axes;
}

}  // namespace

std::string resolve_case(const Sweep& sweep, const std::filesystem::path& folder) {
  ArtifactList artifacts(folder);
  nlohmann::json resolved{{"code_version", METAVIE_VERSION},
                          {"format_version", artifact_format_version},
                          {"sweep", axes_json(sweep)},
                          {"notes", nlohmann::json::array()},
                          {"warnings", nlohmann::json::array()}};
  std::set<std::string> said;
  const auto add_new = [&](const char* key, const std::vector<std::string>& texts) {
    for (const std::string& text : texts) {
      if (said.insert(text).second) resolved[key].push_back(text);
    }
  };
  for (const Indices& points : sweep.bundles()) {
    const Case bundle = sweep.bundle(points, refuse_overlap);
    artifacts.add(bundle, points);
    for (const Case& point : bundle.all_points()) {
      add_new("notes", point.notes);
      add_new("warnings", point.warnings);
    }
    if (points.front() > 0) continue;
    resolved.update({{"unit", bundle.unit},
                     {"atoms", bundle.all_points().front().atoms.size()},
                     {"accuracy", bundle.accuracy},
                     {"wavelengths", bundle.wavelengths}});
  }
  resolved["artifacts"] = artifacts.by_stage();
  return resolved.dump(2);
}

}  // namespace metavie
