#pragma once

#include "physics/basis.hpp"

namespace metavie {

/// The divergence-free Raviart-Thomas space of `order`, with no net flux through any boundary component: the
/// paper's space H, in loops and stars. Each function has unit norm.
[[nodiscard]] Basis loop_star_basis(const Mesh& mesh, Index order);

/// The size of that basis, without building it.
[[nodiscard]] Index basis_size(const Mesh& mesh, Index order);

}  // namespace metavie
