#pragma once

#include "galerkin/basis.hpp"

/// Builds the basis of a mesh.
namespace metavie {

/// For each cell, by how much its order is less along each of its axes; or empty. Hexahedra that share a face must
/// agree across it.
using OrderLags = std::vector<std::array<Index, 3>>;

/// The divergence-free Raviart-Thomas space of `order`, with no net flux through any boundary component: the
/// paper's space H, in loops and stars. `with_volume_charge` adds the rest of the space. Each function has unit norm,
/// and is even or odd across those of the `mirror_axes` that the mesh has a mirror for.
[[nodiscard]] Basis loop_star_basis(const Mesh& mesh, Index order, bool with_volume_charge = false,
                                    const Indices& mirror_axes = {}, const OrderLags& lags = {});

}  // namespace metavie
