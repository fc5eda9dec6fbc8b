#pragma once

#include <optional>
#include <utility>
#include <vector>

#include "geometry/gap.hpp"
#include "input/case.hpp"

namespace metavie {

struct Neighbour {
  Index atom = -1;
  double gap = 0;
};

/// For each atom, the one whose surface is nearest; a lone atom gets {-1, infinity}. Costs O(N log N).
[[nodiscard]] std::vector<Neighbour> nearest_neighbours(const std::vector<Shape>& shapes,
                                                        const std::vector<Kind>& kinds, const std::vector<Atom>& atoms);

/// The first atom that touches or overlaps another, with its nearest neighbour. Costs O(N log N) even where all
/// atoms coincide.
[[nodiscard]] std::optional<std::pair<Index, Neighbour>> first_contact(const std::vector<Shape>& shapes,
                                                                       const std::vector<Kind>& kinds,
                                                                       const std::vector<Atom>& atoms);

}  // namespace metavie
