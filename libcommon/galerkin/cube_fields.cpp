#include "galerkin/cube_fields.hpp"

namespace metavie {
namespace {

using Degrees = std::array<Index, 3>;

/// One component, which is a product of Legendre polynomials across its axis and `along` along it.
Matrix product_field(Index order, int axis, const Vector& along, Degrees degrees) {
  const Index n = order + 1;
  Matrix field = Matrix::Zero(3, n * n * n);
  for (degrees[axis] = 0; degrees[axis] < n; ++degrees[axis]) {
    field(axis, degrees[0] + n * (degrees[1] + n * degrees[2])) = along[degrees[axis]];
  }
  return field;
}

/// The field along `axis` with divergence P_i P_j P_l. For a degree above 0 on that axis, it has no flux.
Matrix field_with_divergence(Index order, int axis, const Degrees& degrees) {
  const Index m = degrees[axis];
  Vector integral = Vector::Zero(order + 1);
  integral[m + 1] = 1 / static_cast<double>(4 * m + 2);
  integral[m - 1] = -integral[m + 1];
  return product_field(order, axis, integral, degrees);
}

int first_varying_axis(const Degrees& degrees) {
  return degrees[0] > 0 ? 0 : degrees[1] > 0 ? 1 : 2;
}

}  // namespace

LocalField face_field(Index order, const FaceSide& side, Index i, Index j) {
  Degrees degrees{};
  degrees[side.axes[0]] = i;
  degrees[side.axes[1]] = j;
  Vector ramp = Vector::Zero(order + 1);  // t - 1 toward side 0, and t toward side 1.
  ramp.head<2>() << (side.face % 2 == 0 ? -0.5 : 0.5), 0.5;
  Matrix field = product_field(order, side.face / 2, ramp, degrees);
  // The axis does not depend on the face's orientation, so that a mirror maps these fields onto each other.
  if (i + j > 0) field -= field_with_divergence(order, first_varying_axis(degrees), degrees);
  const Index reflections = (side.reversed[0] ? i : 0) + (side.reversed[1] ? j : 0);
  return {reflections % 2 == 0 ? field : -field, degrees};
}

std::vector<LocalField> bubble_fields(Index order) {
  std::vector<LocalField> bubbles;
  for (Index entry = 0; entry < order * order * order; ++entry) {
    const Degrees degrees{entry % order, entry / order % order, entry / (order * order)};
    std::vector<Matrix> same_divergence;
    for (int axis = 0; axis < 3; ++axis) {
      if (degrees[axis] > 0) same_divergence.push_back(field_with_divergence(order, axis, degrees));
    }
    for (size_t i = 1; i < same_divergence.size(); ++i)
      bubbles.push_back({same_divergence[i] - same_divergence[0], degrees});
  }
  return bubbles;
}

std::vector<LocalField> charged_fields(Index order) {
  std::vector<LocalField> fields;
  for (Index entry = 1; entry < order * order * order; ++entry) {
    const Degrees degrees{entry % order, entry / order % order, entry / (order * order)};
    fields.push_back({field_with_divergence(order, first_varying_axis(degrees), degrees), degrees});
  }
  return fields;
}

}  // namespace metavie
