#pragma once

#include "accuracy/defects.hpp"

/// The array's answer to a defect: (A3) of docs/accuracy.md.
namespace metavie {

/// Collective. The solution as it would be with each defect made good. That takes one more, loose, iteration for all.
[[nodiscard]] std::vector<Solution> shadows_of(const System& system, const Solution& solution,
                                               std::span<const Defect> defects);

/// Collective. The one of some causes together.
[[nodiscard]] Solution shadow_for(const System& system, const Solution& solution, const std::vector<Incidence>& waves,
                                  std::span<const Cause> causes);

/// One solution with some incidences of the first, and then the same of each shadow.
[[nodiscard]] Solution side_by_side(const Solution& solution, std::span<const Solution> shadows, const Indices& waves);

}  // namespace metavie
