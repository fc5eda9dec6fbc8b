#pragma once

#include "input/layouts/gds_layers.hpp"
#include "input/layouts/gds_pieces.hpp"
#include "input/layouts/gds_region.hpp"

namespace metavie {

/// Drops exact repeats, and makes one piece of those that touch or overlap on layers that are alike. It stands where
/// the first of them stood. `grid` is a step in the case's unit. Returns notes. Throws InputError for a piece that
/// covers several others, as it is more likely an outline than an atom. What lies wholly outside the `region` is left
/// as it is.
[[nodiscard]] std::vector<std::string> unite_pieces(std::vector<GdsPiece>& pieces, const GdsLibrary& library,
                                                    const std::vector<GdsLayer>& layers, double grid,
                                                    const std::optional<GdsRegion>& region);

}  // namespace metavie
