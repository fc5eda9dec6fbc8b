#pragma once

#include "operator/solution.hpp"
#include "physics/atom_model.hpp"
#include "platform/communicator.hpp"

namespace metavie {

/// All the power that the currents give off, for each incidence: their work against their own field. It is what an
/// opaque substrate has in place of a far field. Collective. It takes every pair of atoms, without the compressed
/// operator, so its cost is quadratic in their number.
[[nodiscard]] Vector emitted_power(const Communicator& world, const Model& model, const Solution& solution,
                                   const SelfBlockSource& self_block, double tolerance);

}  // namespace metavie
