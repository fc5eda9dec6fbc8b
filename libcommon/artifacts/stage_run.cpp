#include "artifacts/stage_run.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <nlohmann/json.hpp>
#include <numeric>

#include "artifacts/dataset_units.hpp"
#include "artifacts/kept_warnings.hpp"
#include "artifacts/stage_settings.hpp"
#include "platform/checksum.hpp"

namespace metavie {
namespace {

double wavelength_for_run(Stage stage, const Case& problem, std::optional<double> asked) {
  const std::vector<double>& all = problem.wavelengths;
  if (stage == Stage::mesh_array || (!asked && all.size() == 1)) return all.front();
  if (!asked) {
    throw InputError(problem.file, fmt::format("has {} wavelengths; choose one with --wavelength", all.size()));
  }
  const double nearest = *std::ranges::min_element(all, {}, [&](double one) { return std::abs(one - *asked); });
  if (std::abs(nearest - *asked) <= 1e-6 * nearest) return nearest;
  throw InputError(problem.file,
                   fmt::format("has no wavelength {}; the nearest for --wavelength is {}", *asked, nearest));
}

std::vector<Artifact> inputs_for_run(const Communicator& comm, Stage stage, const Case& problem, double wavelength,
                                     const CommandLine& command) {
  std::vector<Artifact> chain;
  if (stage != Stage::mesh_array) chain = open_chain(comm, command.input, stage_before(stage), problem, wavelength);
  const auto refuse_as_output = [&](const std::filesystem::path& input) {
    std::error_code absent;
    if (std::filesystem::equivalent(input, command.output, absent)) {
      throw InputError(command.output, "is an input of this run; choose another --output");
    }
  };
  refuse_as_output(command.case_file);
  for (const Artifact& artifact : chain) refuse_as_output(artifact.file.path());
  return chain;
}

}  // namespace

StageRun::StageRun(const Communicator& comm, Stage stage, Case checked_case, const CommandLine& command)
    : world(comm),
      problem(std::move(checked_case)),
      wavelength(wavelength_for_run(stage, problem, command.wavelength)),
      output_path(command.output),
      library(command.library),
      stage_(stage),
      chain_(inputs_for_run(comm, stage, problem, wavelength, command)),
      settings_(stage_settings(stage, problem, wavelength)),
      writer_(comm, command.output, stage, settings_, parent()),
      checkpoint_(comm, command.output, stage, settings_, parent(), problem.solver.checkpoint_seconds) {
  // Once in a chain of tools is enough, and assemble is the first that uses all that the notes concern.
  if (stage != Stage::assemble) return;
  for (const std::string& note : problem.notes) report(world, "note: " + note);
  for (const std::string& warning : problem.warnings) warn(world, warning);
}

const h5::InputFile& StageRun::input(Stage producer) const {
  return chain_.at(static_cast<size_t>(producer)).file;
}

const h5::InputFile& StageRun::latest_with(const std::string& name) const {
  return std::find_if(chain_.rbegin(), chain_.rend() - 1, [&](const Artifact& one) { return one.file.contains(name); })
      ->file;
}

std::optional<Artifact> StageRun::last_output() const {
  for (const auto& path : {output_path, std::filesystem::path(output_path).replace_extension(".last.h5")}) {
    try {
      ArtifactHeader header = read_verified_header(world, path, stage_);
      if (header.format_version == artifact_format_version && header.settings == checksum_of(settings_) &&
          header.parent_checksum != parent()->header.checksum)
        return Artifact{std::move(header), h5::InputFile(path)};
    } catch (const InputError&) {
      continue;
    }
  }
  return {};
}

void StageRun::set_results(const nlohmann::json& results) {
  if (world.is_root()) results_ = results.dump();
}

std::string StageRun::results_text(const ArtifactHeader& own, const std::vector<std::string>& warnings) const {
  if (results_.empty()) throw std::logic_error("postproc has set no results");
  auto results = nlohmann::json::parse(results_);
  const auto add_stage = [&](const ArtifactHeader& header) {
    results["stages"][stage_name(header.stage)] = {
        {"seconds", header.seconds}, {"peak_bytes", header.peak_bytes}, {"reused", false}};
  };
  for (const Artifact& artifact : chain_) add_stage(artifact.header);
  add_stage(own);
  results["warnings"] = warnings;
  return results.dump(2) + "\n";
}

ExitStatus StageRun::commit(const Stopwatch& since_start) {
  const std::vector<std::string> warnings = keep_warnings(world, output(), chain_);
  label_units(output(), problem.unit);
  ArtifactHeader header = writer_.seal(world.min(converged_ ? 1 : 0) > 0, is_coarse_near_atoms_);
  const Indices peaks = world.all_gather(Indices{peak_resident_bytes()});
  header.seconds = world.max(since_start.seconds());
  header.peak_bytes = std::accumulate(peaks.begin(), peaks.end(), Index{0});
  header.ranks = world.size();
  if (stage_ == Stage::postproc && world.is_root()) {
    const std::string text = results_text(header, warnings);
    header.results_checksum = checksum_of(text);
    write_text_atomically(output_path.parent_path() / "results.json", text);
  }
  writer_.commit(header);
  checkpoint_.remove();

  const auto [least, most] = std::ranges::minmax(peaks);
  const std::string memory = world.size() == 1 ? fmt::format("{} MB on 1 rank", most / 1'000'000)
                                               : fmt::format("{} to {} MB on each of {} ranks", least / 1'000'000,
                                                             most / 1'000'000, world.size());
  report(world,
         fmt::format("wrote {} in {:.2f} s; peak memory {}", output_path.filename().string(), header.seconds, memory));
  return header.converged ? ExitStatus::done : ExitStatus::unconverged;
}

}  // namespace metavie
