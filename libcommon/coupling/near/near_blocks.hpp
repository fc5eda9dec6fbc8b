#pragma once

#include "coupling/near/near_coupling.hpp"
#include "coupling/near/pair_blocks.hpp"
#include "coupling/near/pair_kernel.hpp"

/// Lists the near pairs of atoms of any shape, and fills in their blocks of C.
namespace metavie {

/// Fills in the pairs that this rank's leaders hold, in strips or as repeats. A leader holds all its pairs with images,
/// and about half of those with other leaders.
template <class Real>
void add_near_blocks(const SystemRows& rows, const PartnersOf& partners, const PairKernel& kernel, bool with_repeats,
                     PairBlocks<Real>& blocks, NearCoupling<Real>& near);

}  // namespace metavie
