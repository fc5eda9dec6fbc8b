#pragma once

#include <nlohmann/json_fwd.hpp>
#include <string>
#include <vector>

#include "artifacts/artifact.hpp"
#include "artifacts/checkpoint_file.hpp"
#include "artifacts/command_line.hpp"
#include "platform/errors.hpp"
#include "platform/log.hpp"

namespace metavie {

/// What a tool's body works with: the checked case, the verified inputs, and the output.
class StageRun {
 public:
  /// Collective. Throws InputError if the wavelength, an input or the output's path will not do.
  StageRun(const Communicator& comm, Stage stage, Case checked_case, const CommandLine& command);

  const Communicator world;
  const Case problem;
  /// In vacuum; one of the case's. mesh-array, whose work serves them all, gets the first.
  const double wavelength;
  const std::filesystem::path output_path;
  const std::filesystem::path library;  ///< Empty if there is none.

  /// The artifact of any earlier stage.
  [[nodiscard]] const h5::InputFile& input(Stage producer) const;
  /// The last of them that has this object, or else the first.
  [[nodiscard]] const h5::InputFile& latest_with(const std::string& name) const;
  /// Collective. What this tool made last, with the same settings but from another input: a whole artifact of today's
  /// format at the output's path, or beside it with .last.h5 for .h5.
  [[nodiscard]] std::optional<Artifact> last_output() const;
  [[nodiscard]] h5::OutputFile& output() { return writer_.file(); }
  /// It is removed once the output is whole.
  [[nodiscard]] CheckpointFile& checkpoint() { return checkpoint_; }

  /// For postproc: results.json without `stages` and `warnings`. Rank 0 must call this; others are ignored.
  void set_results(const nlohmann::json& results);
  /// The output is kept and marked, and the tool exits 3. One rank's call is enough.
  void mark_unconverged() { converged_ = false; }
  /// As ArtifactHeader::is_coarse_near_atoms. All ranks must agree.
  void mark_coarse_near_atoms() { is_coarse_near_atoms_ = true; }

  /// Collective; run_tool calls it after the body. Gives the output its name, and reports time and memory.
  ExitStatus commit(const Stopwatch& since_start);

 private:
  [[nodiscard]] const Artifact* parent() const { return chain_.empty() ? nullptr : &chain_.back(); }
  [[nodiscard]] std::string results_text(const ArtifactHeader& own, const std::vector<std::string>& warnings) const;

  Stage stage_;
  std::vector<Artifact> chain_;
  std::string settings_;
  ArtifactWriter writer_;
  CheckpointFile checkpoint_;
  std::string results_;
  bool converged_ = true;
  bool is_coarse_near_atoms_ = false;
};

}  // namespace metavie
