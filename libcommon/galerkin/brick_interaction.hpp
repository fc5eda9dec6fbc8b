#pragma once

#include "galerkin/basis.hpp"
#include "media/green.hpp"
#include "platform/communicator.hpp"

/// The self block of a box, from three-fold integrals of the kernels in place of six-fold ones: (B1) to (B4) of
/// docs/boxes.md. Any other mesh needs interaction.hpp.
namespace metavie {

/// Whether the cells are rectangular, have their axes along x, y and z, and fill a tensor grid, graded or not, of at
/// most a few hundred.
[[nodiscard]] bool is_brick_grid(const Mesh& mesh);

/// -k^2 L + D within one layer, as self_interaction() gives it: in the basis's classes, exactly symmetric, and
/// right to about `tolerance`. Each rank returns the terms of its share of the kernels' samples. The basis may have
/// volume charges, and may come from a box of other sizes with the same steps.
[[nodiscard]] BlockDiagonal brick_interaction(const Communicator& team, const Green& green, const Mesh& mesh,
                                              const Basis& basis, double tolerance);

}  // namespace metavie
