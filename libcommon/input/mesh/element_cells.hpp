#pragma once

#include "input/mesh/listing.hpp"
#include "input/mesh/solid_cell.hpp"

namespace metavie {

/// A cell for each element, all of the highest degree among them; vertices are places in the listing's nodes.
/// Mirrored elements are turned over. Throws InputError for a type that cannot be a cell, and for an element that is
/// flat or tangled.
[[nodiscard]] std::vector<SolidCell> cells_of_elements(const MeshListing& listing);

}  // namespace metavie
