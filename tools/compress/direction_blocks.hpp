#pragma once

#include "pair_blocks.hpp"
#include "strong_directions.hpp"

namespace metavie {

/// Mixtures of a clan's modes. Those that reach farthest come first.
struct FewModes {
  Matrix currents;  ///< A column for each, on the clan's modes.
  Matrix from_all;  ///< Its transpose gives their amplitudes from the modes'.
  std::vector<Reach> reaches;
};

/// C as loosely as a preconditioner needs it: on those few mixtures of a clan's modes by which its strong directions
/// reach across a gap, and through the first few points of its skeletons.
template <class Real>
class DirectionBlocks {
 public:
  /// Keeps references to all but `strong`.
  DirectionBlocks(const Green& green, const SharedModes& shared, const StrongDirections& strong,
                  PairBlocks<Real>& exact);
  DirectionBlocks(const DirectionBlocks&) = delete;
  DirectionBlocks& operator=(const DirectionBlocks&) = delete;

  /// L on those few modes, for one of the sets of directions.
  [[nodiscard]] const SingleMatrix& directions(Index which) const { return directions_[which]; }
  /// A row for each of them that reaches `source`. It lasts until the next call.
  const SingleMatrix& between(Index test, Index source) { return blocks_.between(test, source); }

 private:
  [[nodiscard]] ComplexMatrix compute(Index test, Index source) const;

  const Green& green_;
  const SharedModes& shared_;
  PairBlocks<Real>& exact_;
  std::vector<FewModes> clans_;
  std::vector<SingleMatrix> directions_;
  PairBlocks<float> blocks_;
};

}  // namespace metavie
