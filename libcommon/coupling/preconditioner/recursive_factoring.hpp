#pragma once

#include "coupling/near/pair_blocks.hpp"
#include "coupling/operator.hpp"
#include "coupling/preconditioner/choice.hpp"

/// Builds the recursive preconditioner.
namespace metavie {

/// Collective. See recursive_factor.hpp. `blocks` serves where the operator has no radial tables.
template <class Real>
[[nodiscard]] RecursiveFactor factor_recursively(const Communicator& world, const Model& model,
                                                 const Responses& responses, const Operator<Real>& stored,
                                                 PairBlocks<Real>& blocks, Patches patches, const FactorGains& gains);

}  // namespace metavie
