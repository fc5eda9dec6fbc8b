#pragma once

#include <filesystem>

#include "input/case.hpp"
#include "platform/communicator.hpp"

/// optimization.h5, from which a search resumes, and history.csv: docs/optimization.md.
namespace metavie {

struct Step {
  double objective = 0;
  double seconds = 0;
  Index iterations = 0;
};

struct History {
  std::vector<Step> steps;  ///< The first is of the given layout.
  Matrix best;              ///< The variables' values at the step with the highest objective.
  bool has_settled = false;

  [[nodiscard]] double highest() const;
};

/// All is collective.
class HistoryFile {
 public:
  /// The case's design must have its room.
  HistoryFile(Communicator world, std::filesystem::path path, const Case& problem);

  /// That of an earlier run of the same case; or an empty one, once what another case left is moved to previous/.
  [[nodiscard]] History resume() const;
  void save(const History& history) const;

 private:
  void set_aside() const;

  Communicator world_;
  std::filesystem::path path_;
  std::string settings_;
};

}  // namespace metavie
