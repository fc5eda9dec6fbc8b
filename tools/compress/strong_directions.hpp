#pragma once

#include "pair_blocks.hpp"

namespace metavie {

/// Collective. Fills in L and T for every slot: the directions in which its atom sends back more than `least_gain` of
/// what a close neighbour sent.
template <class Real>
void add_strong_directions(const Communicator& world, const Model& model, const SharedModes& shared,
                           const AtomBases& bases, PairBlocks<Real>& blocks, double least_gain,
                           RecursiveFactor<float>& factor);

}  // namespace metavie
