#pragma once

#include "galerkin/basis.hpp"
#include "media/green.hpp"
#include "platform/communicator.hpp"

/// The self block of an upright extrusion of any section. Its sources are products of a function in the plane and one
/// of z, so the six-fold integrals fall apart: "Other sections" of docs/boxes.md.
namespace metavie {

/// Whether the cells are upright and have no volume charges, and the atom is large enough. A smaller one's radiation
/// would be lost in the error of these integrals.
[[nodiscard]] bool suits_columns(const Mesh& mesh, const Basis& basis, double wavenumber);

/// As brick_interaction(), for a mesh that add_column() has made.
[[nodiscard]] BlockDiagonal column_interaction(const Communicator& team, const Green& green, const Mesh& mesh,
                                               const Basis& basis, double tolerance);

}  // namespace metavie
