#pragma once

#include "accuracy/estimate.hpp"
#include "artifacts/solution_file.hpp"

/// Solves the points of a bundle, each on one rank and in memory: docs/sweeps.md.
namespace metavie {

struct SolvedPoints {
  std::vector<SolvedPoint> mine;
  /// Of all ranks, with a column for each incidence of each point that was asked for. It has no shadow.
  Estimate estimate;
  bool has_converged = true;
};

/// Collective. `places` are those in the bundle, and `residual_share` is the Refiner's.
[[nodiscard]] SolvedPoints solve_points(const Communicator& world, const Case& bundle, const Model& model,
                                        const Responses& responses, const Indices& places, double residual_share);

}  // namespace metavie
