#include "physics/basis.hpp"

#include "platform/linear_algebra.hpp"

namespace metavie {

Matrix piola_values(const Cell& cell, const Matrix& coefficients, Index order, const TensorRule& rule) {
  const Matrix u = evaluate_legendre(coefficients, order + 1, rule);
  const std::array<Points, 3> tangents = cell.tangents(rule);
  Matrix values = Matrix::Zero(u.rows(), u.cols());
  for (Index first = 0; first < u.cols(); first += 3) {
    for (Index axis = 0; axis < 3; ++axis) {
      values.middleCols<3>(first) += u.col(first + axis).asDiagonal() * tangents[axis];
    }
  }
  return values;
}

Matrix cell_mass(const Cell& cell, const Matrix& coefficients, Index order) {
  // On a curved cell the integrand is rational, so it takes more nodes than the polynomials alone would.
  const TensorRule rule = gauss_cube(order + 3);
  const Vector roots = tensor_weights(rule).cwiseQuotient(volume_elements(cell.tangents(rule))).cwiseSqrt();
  const Matrix weighted = roots.asDiagonal() * piola_values(cell, coefficients, order, rule);
  const auto by_function = with_rows(weighted, 3 * roots.size());
  return by_function.transpose() * by_function;
}

void add_mass(ComplexMatrix& block, const Mesh& mesh, const Basis& basis, Complex scale) {
  for (size_t c = 0; c < mesh.size(); ++c) {
    const CellBasis& local = basis.cells[c];
    add_form<Complex>(block, local.terms, scale * cell_mass(mesh[c], local.coefficients, basis.order));
  }
}

Vector squared_field_norms(const Mesh& mesh, const Basis& basis, const ComplexMatrix& coefficients) {
  Vector sums = Vector::Zero(coefficients.cols());
  for (size_t c = 0; c < mesh.size(); ++c) {
    const CellBasis& local = basis.cells[c];
    const ComplexMatrix x = local_coefficients(local.terms, local.size(), coefficients);
    const ComplexMatrix weighted = real_times(cell_mass(mesh[c], local.coefficients, basis.order), x);
    sums += x.conjugate().cwiseProduct(weighted).real().colwise().sum();
  }
  return sums;
}

}  // namespace metavie
