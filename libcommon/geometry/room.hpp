#pragma once

#include "geometry/placement.hpp"

/// How far a design lets each atom change.
namespace metavie {

/// The case's atoms with no meshes, and their kinds split by height.
[[nodiscard]] Array bare_array(const Case& problem);

/// As its ranges have it. A variable with none has no room.
[[nodiscard]] Room room_of_ranges(const Case& problem);

/// The same, narrowed so that any values within it keep the design's least gap. All atoms gain room at one pace, and
/// each stops when a neighbour comes that near.
[[nodiscard]] Room room_within_gap(const Case& problem);

/// Throws InputError if a start is outside its range, a range leaves no valid atom or lets atoms collide, or the
/// objective has a point in an atom.
void refuse_wrong_goals(const Case& problem);

}  // namespace metavie
