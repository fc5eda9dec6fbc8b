#pragma once

#include "solver/system.hpp"

/// Where solve watches the near field.
namespace metavie {

/// Whether a point is a tenth of a wavelength from every atom, so that `accuracy` holds for the field there.
[[nodiscard]] bool is_promised(const Model& model, const Vec3& point);

/// Collective. Points a tenth of a wavelength from every atom, around those few whose amplitudes differ most between
/// a solution and its shadow.
[[nodiscard]] std::vector<Vec3> watched_points(const System& system, const Solution& solution, const Solution& shadow);

}  // namespace metavie
