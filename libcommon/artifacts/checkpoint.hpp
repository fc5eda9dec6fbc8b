#pragma once

#include <functional>
#include <optional>

#include "artifacts/artifact.hpp"
#include "platform/log.hpp"

namespace metavie {

/// A tool's unfinished work, in a file beside its output that has an artifact's header. Every call is collective.
class Checkpoint {
 public:
  /// For the work that `settings` and `parent`, which must outlive this, stand for. With no `seconds` between
  /// checkpoints given, they come so seldom that they take a thirtieth of the time at most.
  Checkpoint(Communicator comm, const std::filesystem::path& output, Stage stage, const std::string& settings,
             const Artifact* parent, std::optional<double> seconds);

  /// What an earlier run left of the same work. A file that is damaged, or of other work, counts as none.
  [[nodiscard]] std::optional<h5::InputFile> saved() const;
  void save_if_due(const std::function<void(h5::OutputFile&)>& write);
  void remove() const;

 private:
  Communicator comm_;
  std::filesystem::path path_;
  Stage stage_;
  std::string settings_;
  const Artifact* parent_;
  std::optional<double> given_seconds_;
  double seconds_to_write_ = 0;
  Stopwatch since_saved_;
};

}  // namespace metavie
