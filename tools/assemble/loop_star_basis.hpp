#pragma once

#include "physics/basis.hpp"

namespace metavie {

/// The divergence-free Raviart-Thomas space of `order`, with no net flux through any boundary component: the
/// paper's space H, in loops and stars. `with_volume_charge` adds the rest of the space. Each function has unit norm.
[[nodiscard]] Basis loop_star_basis(const Mesh& mesh, Index order, bool with_volume_charge = false);

}  // namespace metavie
