#include "coupling/preconditioner/recursive_factor.hpp"

namespace metavie {

Index Bisection::last_depth() const {
  Index largest = 1;
  for (Index patch = 0; patch < patches(); ++patch) largest = std::max(largest, starts[patch + 1] - starts[patch]);
  return first_depth() + static_cast<Index>(std::bit_width(static_cast<uint64_t>(largest - 1)));
}

Range Bisection::places(Index depth, Index box) const {
  const Index cuts = depth - first_depth(), patch = box >> cuts, within = box - (patch << cuts);
  const Index first = starts[patch], count = starts[patch + 1] - first;
  return {first + (count * within >> cuts), first + (count * (within + 1) >> cuts)};
}

Range Bisection::owned(const Communicator& comm, Index depth) {
  const auto first_of = [&](Index rank) { return ((rank << depth) + comm.size() - 1) / comm.size(); };
  return {first_of(comm.rank()), first_of(comm.rank() + 1)};
}

Indices Bisection::on_borders(const Communicator& comm, Index depth) {
  Indices boxes;
  for (Index rank = 1; rank < comm.size(); ++rank) {
    const Index first = ((rank << depth) + comm.size() - 1) / comm.size();
    if (first % 2 == 1 && (boxes.empty() || boxes.back() != first)) boxes.push_back(first);
  }
  return boxes;
}

double RecursiveFactor::box_bytes() const {
  Index parts = 0;
  for (const std::vector<Box>& level : boxes) {
    for (const Box& box : level) parts += box.up.parts.size() + box.across.parts.size();
  }
  return static_cast<double>(parts * sizeof(int16_t));
}

}  // namespace metavie
