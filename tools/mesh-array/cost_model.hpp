#pragma once

#include <array>
#include <map>

#include "artifacts/stage.hpp"
#include "geometry/placement.hpp"

namespace metavie {

/// At one wavelength: the shortest, which costs most.
struct StageCost {
  double seconds = 0;
  double work_seconds = 0;  ///< Summed over the ranks, and without their start.
  double peak_bytes = 0;    ///< Summed over the ranks.
  double rank_bytes = 0;    ///< Of the largest rank.
  Index ranks = 1;
  /// The parts of `seconds` and of `peak_bytes` that each of fitted_rates.hpp gives.
  std::map<std::string, double> fitted_seconds{}, fitted_bytes{};
};
using StageCosts = std::array<StageCost, all_stages.size()>;

struct Cost {
  Index unknowns = 0;
  StageCosts stages;
  double peak_bytes = 0;  ///< Of the largest stage.
  double seconds = 0;     ///< For the whole sweep.

  [[nodiscard]] const StageCost& of(Stage stage) const { return stages[static_cast<size_t>(stage)]; }
};

/// From counts, with rates that are fitted to runs and scaled by a few milliseconds' test of this core. The iterations
/// are guessed, and so are the orders, unless each atom's is known.
[[nodiscard]] Cost estimate_cost(const Case& problem, const Array& array, Index ranks, const Indices& known_orders);

}  // namespace metavie
