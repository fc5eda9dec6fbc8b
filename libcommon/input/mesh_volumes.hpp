#pragma once

#include "input/entry.hpp"
#include "input/mesh/listing.hpp"

/// Gives the physical volumes of a mesh file the "materials" of its atom.
namespace metavie {

/// Drops the cells whose material is null, and sets the others' parts, one for each material. Returns the parts'
/// materials. Cells in no volume that is named have the atom's own, if it `has_own`, and its name is empty.
[[nodiscard]] std::vector<std::string> assign_volumes(MeshListing& listing, const Entry& materials, bool has_own);

}  // namespace metavie
