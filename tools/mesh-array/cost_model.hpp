#pragma once

#include "geometry/placement.hpp"

namespace metavie {

struct Cost {
  Index unknowns = 0;
  double peak_bytes = 0;  ///< Summed over the ranks.
  double seconds = 0;     ///< For the whole sweep.
};

/// From counts alone, with rates fitted to runs on a two-core AMD EPYC. The order and the number of iterations are
/// found only in the run, and are guessed here.
[[nodiscard]] Cost estimate_cost(const Case& problem, const Array& array, Index ranks);

}  // namespace metavie
