#pragma once

#include <array>

#include "artifacts/stage.hpp"
#include "geometry/placement.hpp"

namespace metavie {

/// At one wavelength: the shortest, which costs most.
struct StageCost {
  double seconds = 0;
  double peak_bytes = 0;  ///< Summed over the ranks.
  double rank_bytes = 0;  ///< Of the largest rank.
  Index ranks = 1;
};
using StageCosts = std::array<StageCost, all_stages.size()>;

struct Cost {
  Index unknowns = 0;
  StageCosts stages;
  double peak_bytes = 0;  ///< Of the largest stage.
  double seconds = 0;     ///< For the whole sweep.

  [[nodiscard]] const StageCost& of(Stage stage) const { return stages[static_cast<size_t>(stage)]; }
};

/// From counts, with rates that are fitted to runs and scaled by a few milliseconds' test of this core. The order and
/// the number of iterations are found only in the run, and are guessed here.
[[nodiscard]] Cost estimate_cost(const Case& problem, const Array& array, Index ranks);

}  // namespace metavie
