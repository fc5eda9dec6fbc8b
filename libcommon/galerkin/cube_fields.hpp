#pragma once

#include <vector>

#include "galerkin/face_graph.hpp"

/// Raviart-Thomas fields of a given order on the unit cube, each as three rows of CellBasis::coefficients.
namespace metavie {

struct LocalField {
  Matrix coefficients;
  Index order = 1;  ///< The lowest that has it.
};

/// The field whose outward flux density is P_i P_j in the face's own axes, and zero on the other five faces.
/// It is divergence-free, except that for i = j = 0 its divergence is 1.
[[nodiscard]] LocalField face_field(Index order, const FaceSide& side, Index i, Index j);

/// A basis of the divergence-free fields with no flux through any face.
[[nodiscard]] std::vector<LocalField> bubble_fields(Index order);

/// With those, a basis of all the fields with no flux through any face.
[[nodiscard]] std::vector<LocalField> charged_fields(Index order);

}  // namespace metavie
