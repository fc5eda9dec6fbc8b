#pragma once

#include <string>

#include "geometry/placement.hpp"

namespace metavie {

/// What `metavie plan --json` prints: the case's sizes and materials, and estimates of its cost on `ranks` cores.
[[nodiscard]] std::string plan_json(const Case& problem, const Array& array, Index ranks);

}  // namespace metavie
