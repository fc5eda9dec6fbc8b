#pragma once

#include "input/layouts/gds_layers.hpp"
#include "input/layouts/gds_pieces.hpp"

namespace metavie {

/// A piece that lies on top of one with the same outline becomes its cap: it is removed, and the lower one moves to a
/// layer with that cap, which is appended to `layers`. Returns how many were removed.
Index stack_caps(std::vector<GdsPiece>& pieces, const GdsLibrary& library, std::vector<GdsLayer>& layers);

}  // namespace metavie
