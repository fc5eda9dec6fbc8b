#pragma once

#include "physics/atom_model.hpp"
#include "platform/communicator.hpp"

namespace metavie {

struct Assembly {
  Model model;
  std::vector<ComplexMatrix> self_blocks;  ///< Z_ii for each kind, held by Communicator::owner_of(kind) alone.
};

/// Collective. For each kind, raises the order until the lone atom's response settles to the case's accuracy.
/// Ranks work on different kinds where there are enough, and share a kind where there are not.
[[nodiscard]] Assembly assemble(const Communicator& world, const Case& problem, Array array, double wavelength);

}  // namespace metavie
