#pragma once

#include "atom_modes.hpp"
#include "platform/communicator.hpp"

namespace metavie {

/// For each slot, how many atoms its near leaves hold: a measure of its work.
[[nodiscard]] Indices near_counts(const BoxTree& tree);

/// The pairs that `slots` hold, in strips. Each atom holds about half of the pairs that it is in.
[[nodiscard]] std::vector<NearPair> list_near_pairs(const Array& array, const std::vector<KindModes>& kinds,
                                                    const BoxTree& tree, Range slots);

/// The strips of those pairs, end to end.
template <class Real>
[[nodiscard]] std::vector<std::complex<Real>> fill_strips(const Communicator& world, const Model& model,
                                                          const std::vector<KindModes>& kinds, const Indices& order,
                                                          const std::vector<NearPair>& pairs);

}  // namespace metavie
