#pragma once

#include <vector>

#include "galerkin/face_graph.hpp"

/// Raviart-Thomas fields of a given order on the unit cube, each as three rows of CellBasis::coefficients.
namespace metavie {

struct LocalField {
  Matrix coefficients;
  std::array<Index, 3> degrees{};  ///< Of its divergence's space, along each axis.

  /// The lowest that has it, where the order along each axis is so much less, but at least 1.
  [[nodiscard]] Index order(const std::array<Index, 3>& lags = {}) const {
    Index highest = 0;
    for (size_t axis = 0; axis < 3; ++axis)
      highest = std::max(highest, degrees[axis] > 0 ? degrees[axis] + lags[axis] : 0);
    return highest + 1;
  }
};

/// The field whose outward flux density is P_i P_j in the face's own axes, and zero on the other five faces.
/// It is divergence-free, except that for i = j = 0 its divergence is 1.
[[nodiscard]] LocalField face_field(Index order, const FaceSide& side, Index i, Index j);

/// A basis of the divergence-free fields with no flux through any face.
[[nodiscard]] std::vector<LocalField> bubble_fields(Index order);

/// With those, a basis of all the fields with no flux through any face.
[[nodiscard]] std::vector<LocalField> charged_fields(Index order);

}  // namespace metavie
