#pragma once

#include "pair_blocks.hpp"

namespace metavie {

/// Left to itself: for a flat array of atoms with so little loss that light is guided across it.
[[nodiscard]] bool wants_recursive_factor(const Model& model, Preconditioner asked);

/// Collective. See operator/recursive_factor.hpp.
template <class Real>
[[nodiscard]] RecursiveFactor<Real> factor_recursively(const Communicator& world, const Model& model,
                                                       const SharedModes& shared, const AtomBases& bases,
                                                       PairBlocks<Real>& blocks);

}  // namespace metavie
