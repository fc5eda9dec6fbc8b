#pragma once

#include "artifacts/stage_run.hpp"
#include "solver/system.hpp"

namespace metavie {

struct Guess {
  ComplexMatrix amplitudes;  ///< On the system's rows.
  std::string checksum;      ///< Of the file that it came from.
};

/// Collective. From the solution of the same incidences for another layout, if there is one. An atom takes the
/// amplitudes of the one that stood in its place, or had its number, if that had the same modes.
[[nodiscard]] std::optional<Guess> guess_from_last_solution(const StageRun& run, const System& system);

}  // namespace metavie
