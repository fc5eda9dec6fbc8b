#pragma once

#include <string>

#include "geometry/placement.hpp"

namespace metavie {

/// What `metavie plan --json` prints: the case's sizes and materials, and estimates of its cost on `ranks` cores. Each
/// atom's order is known once assemble has run; before then there are none.
[[nodiscard]] std::string plan_json(const Case& problem, const Array& array, Index ranks,
                                    const Indices& known_orders = {});

}  // namespace metavie
