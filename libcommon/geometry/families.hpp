#pragma once

#include "geometry/placement.hpp"

namespace metavie {

/// Kinds whose blocks are smooth in their sizes.
struct Family {
  Indices members;  ///< The largest comes first, as it is the hardest.
  /// A row for each member: the logarithms of its sizes, and of its clearance over a substrate.
  Matrix sizes;
};

/// Every kind is in one family. Spheres, cylinders and boxes share one if they have the same material and cells.
[[nodiscard]] std::vector<Family> find_families(const Case& problem, const Array& array);

}  // namespace metavie
