#pragma once

#include "solver/system.hpp"

/// Where solve watches the near field.
namespace metavie {

/// Collective. Points a tenth of a wavelength from every atom, around those few whose amplitudes differ most between
/// a solution and its shadow.
[[nodiscard]] std::vector<Vec3> watched_points(const System& system, const Solution& solution, const Solution& shadow);

}  // namespace metavie
