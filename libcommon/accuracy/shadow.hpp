#pragma once

#include "accuracy/defects.hpp"

/// The array's answer to a defect: (21) of docs/accuracy.md.
namespace metavie {

/// Collective. The solution as it would be with the defect made good, which takes one more, loose, iteration.
[[nodiscard]] Solution shadow_of(const System& system, const Solution& solution, const Defect& defect);

}  // namespace metavie
