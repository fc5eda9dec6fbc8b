#pragma once

#include "atoms/families/family.hpp"
#include "geometry/placement.hpp"

/// The array as the coupling sees it: each atom is its family's envelope.
namespace metavie {

/// Of each kind.
[[nodiscard]] std::vector<Sizes> kind_sizes(const Array& array, const Faces& faces);

/// The atoms are the same and in the same order. The envelopes' gaps are left empty.
[[nodiscard]] Array as_envelopes(const Array& array, const std::vector<Sizes>& sizes, const ByFamily<Family>& families,
                                 const std::vector<FamilyId>& family_of_atom);

}  // namespace metavie
