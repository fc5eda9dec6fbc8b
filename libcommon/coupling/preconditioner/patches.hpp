#pragma once

#include "coupling/images/orbits.hpp"
#include "coupling/preconditioner/recursive_factor.hpp"

/// Cuts an array into overlapping patches, and orders each one's atoms for its bisection.
namespace metavie {

/// A patch's factor costs more for each atom the larger it is, and each cut costs iterations.
inline constexpr Index most_core_atoms = 1600;

/// In spacings: how far a patch reaches beyond its core.
inline constexpr double overlap_spacings = 3.2;

/// Every cut is across a box's longest side.
[[nodiscard]] Patches choose_patches(const Array& envelopes, const AtomBases& bases, Index most_core);

}  // namespace metavie
