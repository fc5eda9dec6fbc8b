#include "platform/balance.hpp"

#include <algorithm>
#include <queue>

namespace metavie {

Indices balanced_cuts(const Indices& weights, Index ranks) {
  const Indices before = offsets_of(weights);
  Indices cuts;
  for (Index rank = 0; rank < ranks; ++rank) {
    const Index share = before.back() / ranks * rank + before.back() % ranks * rank / ranks;
    cuts.push_back(std::ranges::lower_bound(before, share) - before.begin());
  }
  cuts.push_back(std::ssize(weights));
  return cuts;
}

Range balanced_share(const Communicator& comm, const Indices& weights) {
  const Indices cuts = balanced_cuts(weights, comm.size());
  return {cuts[comm.rank()], cuts[comm.rank() + 1]};
}

Indices least_loaded_owners(const Indices& weights, Index ranks) {
  Indices order = indices_of({0, std::ssize(weights)}), owners(weights.size());
  std::ranges::stable_sort(order, std::greater(), [&](Index item) { return weights[item]; });
  using LoadAndRank = std::pair<Index, Index>;
  std::priority_queue<LoadAndRank, std::vector<LoadAndRank>, std::greater<>> loads;
  for (Index rank = 0; rank < ranks; ++rank) loads.emplace(0, rank);
  for (const Index item : order) {
    const auto [load, rank] = loads.top();
    loads.pop();
    loads.emplace(load + weights[item], rank);
    owners[item] = rank;
  }
  return owners;
}

}  // namespace metavie
