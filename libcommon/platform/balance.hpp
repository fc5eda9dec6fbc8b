#pragma once

#include "platform/communicator.hpp"

/// Ways to deal weighted items to ranks.
namespace metavie {

/// Where each rank's run of items begins, and last their number, so that the runs' weights are nearly equal.
[[nodiscard]] Indices balanced_cuts(const Indices& weights, Index ranks);
/// This rank's run.
[[nodiscard]] Range balanced_share(const Communicator& comm, const Indices& weights);

/// Each item's rank by the paper's greedy rule: the heaviest item that is left goes to the least loaded rank.
[[nodiscard]] Indices least_loaded_owners(const Indices& weights, Index ranks);

}  // namespace metavie
