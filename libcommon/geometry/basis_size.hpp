#pragma once

#include "geometry/mesh.hpp"

/// Counts a mesh's unknowns without building its basis.
namespace metavie {

/// The dimension of the mesh's Raviart-Thomas space, or, but for one for each cavity, of its divergence-free part.
[[nodiscard]] Index basis_size(const Mesh& mesh, Index order, bool with_volume_charge);

/// A dense self block of this size takes 1.9 GB, and a minute or two to factor.
inline constexpr Index most_unknowns_per_atom = 11'000;
/// A cell has about two at order 1.
inline constexpr Index most_cells_per_atom = most_unknowns_per_atom / 2;

/// The order that assemble tries first. It is judged by the one below, which for order 2 is too coarse a judge unless
/// the accuracy is coarse too, or the cells are many.
[[nodiscard]] Index first_order(const Mesh& mesh, double accuracy, bool with_volume_charge);

}  // namespace metavie
