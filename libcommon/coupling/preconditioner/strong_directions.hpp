#pragma once

#include "coupling/images/orbits.hpp"
#include "coupling/preconditioner/recursive_factor.hpp"

/// The few directions of each atom that the recursive factor keeps.
namespace metavie {

/// The block of C between two near atoms.
using ExactBlock = std::function<ComplexMatrix(Index test, Index source)>;

/// Atoms of one family with nearly the same sizes, and one number of modes, share a set of directions.
struct StrongDirections {
  std::vector<RecursiveFactor::Directions> sets;
  Indices set_of_slot;
  std::vector<FamilyId> family_of_set;
};

/// Collective. The directions in which an atom returns more than `least_gain` of what its nearest neighbour sends.
[[nodiscard]] StrongDirections find_strong_directions(const Communicator& world, const Model& model,
                                                      const Responses& responses, const AtomBases& bases,
                                                      const ExactBlock& blocks, double least_gain);

}  // namespace metavie
