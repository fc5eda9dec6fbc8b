#include "galerkin/basis.hpp"

#include <Eigen/LU>

#include "galerkin/upright_cell.hpp"
#include "platform/linear_algebra.hpp"

namespace metavie {
namespace {

/// Where J is constant the Legendre polynomials stay orthogonal, so only functions that share one are coupled.
ComplexMatrix affine_cell_mass(const Eigen::Matrix3d& jacobian, const Matrix& coefficients, const Tensor& tensor) {
  const Tensor metric = jacobian.transpose() * tensor * jacobian / std::abs(jacobian.determinant());
  const Index n = terms_per_axis(coefficients);
  ComplexMatrix mass = ComplexMatrix::Zero(coefficients.rows() / 3, coefficients.rows() / 3);
  for (Index term = 0; term < coefficients.cols(); ++term) {
    const auto column = coefficients.col(term);
    const Index inverse_norm = (2 * (term % n) + 1) * (2 * (term / n % n) + 1) * (2 * (term / (n * n)) + 1);
    const double squared_norm = 1 / static_cast<double>(inverse_norm);
    Indices rows;
    for (Index row = 0; row < column.size(); ++row) {
      if (column[row] != 0) rows.push_back(row);
    }
    for (const Index j : rows) {
      for (const Index i : rows) mass(i / 3, j / 3) += column[i] * column[j] * squared_norm * metric(i % 3, j % 3);
    }
  }
  return mass;
}

}  // namespace

std::vector<Indices> Basis::classes() const {
  std::vector<Indices> all(size_t{1} << mirrors.size());
  for (Index i = 0; i < size(); ++i) all[mirrors.empty() ? 0 : parities[i]].push_back(i);
  std::erase_if(all, [](const Indices& one) { return one.empty(); });
  return all;
}

std::vector<SparseField> sparse_fields(const Matrix& coefficients) {
  std::vector<SparseField> fields(coefficients.rows() / 3);
  for (Index term = 0; term < coefficients.cols(); ++term) {
    for (Index row = 0; row < coefficients.rows(); ++row) {
      if (coefficients(row, term) != 0) fields[row / 3].push_back({row % 3, term, coefficients(row, term)});
    }
  }
  return fields;
}

std::optional<Eigen::Matrix3d> constant_jacobian(const Cell& cell) {
  const Points& corners = cell.nodes();
  if (corners.rows() != 8) return {};
  Eigen::Matrix3d jacobian;
  for (Index axis = 0; axis < 3; ++axis) jacobian.col(axis) = corners.row(1 << axis) - corners.row(0);
  const double slack = 1e-13 * jacobian.colwise().norm().minCoeff();
  for (const int corner : {3, 5, 6, 7}) {
    const Vec3 offset = corners.row(corner) - corners.row(0);
    if ((jacobian * Eigen::Vector3i(corner & 1, corner >> 1 & 1, corner >> 2).cast<double>() - offset).norm() > slack)
      return {};
  }
  return jacobian;
}

Matrix piola_values(const std::array<Points, 3>& tangents, const Matrix& coefficients, const TensorRule& rule) {
  const Matrix u = evaluate_legendre(coefficients, terms_per_axis(coefficients), rule);
  Matrix values(u.rows(), u.cols());
  for (Index j = 0; j < u.cols(); ++j) {
    const auto along = [&](Index axis) { return u.col(j - j % 3 + axis).cwiseProduct(tangents[axis].col(j % 3)); };
    values.col(j) = along(0) + along(1) + along(2);
  }
  return values;
}

Matrix piola_values(const Cell& cell, const Matrix& coefficients, const TensorRule& rule) {
  return piola_values(cell.tangents(rule), coefficients, rule);
}

Matrix divergence_values(const Matrix& coefficients, const TensorRule& rule) {
  const Index terms = terms_per_axis(coefficients), functions = coefficients.rows() / 3;
  Matrix sum = Matrix::Zero(tensor_weights(rule).size(), functions);
  for (int along = 0; along < 3; ++along) {
    std::array<Matrix, 3> factors;
    for (int axis = 0; axis < 3; ++axis) {
      factors[axis] = (axis == along ? legendre_slopes : legendre_values)(rule[axis].nodes, terms);
    }
    sum += apply_along_axes(factors, coefficients(Eigen::seqN(along, functions, 3), Eigen::all));
  }
  return sum;
}

ComplexMatrix cell_mass(const Cell& cell, const Matrix& coefficients, const Tensor& tensor) {
  if (const auto jacobian = constant_jacobian(cell)) return affine_cell_mass(*jacobian, coefficients, tensor);
  if (is_isotropic(tensor) && cell.type() == CellType::hexahedron && is_upright(cell))
    return tensor(0, 0) * upright_mass(cell, coefficients);
  // On a curved cell the integrand is rational, so it takes more nodes than the polynomials alone would.
  const TensorRule rule = gauss_cube(terms_per_axis(coefficients) + 2);
  const Vector roots = tensor_weights(rule).cwiseQuotient(volume_elements(cell.tangents(rule))).cwiseSqrt();
  const Matrix weighted = roots.asDiagonal() * piola_values(cell, coefficients, rule);
  const Index n = roots.size();
  const auto by_function = with_rows(weighted, 3 * n);
  if (is_isotropic(tensor)) return tensor(0, 0) * Matrix(by_function.transpose() * by_function);
  ComplexMatrix mass = ComplexMatrix::Zero(by_function.cols(), by_function.cols());
  for (Index entry = 0; entry < tensor.size(); ++entry) {
    if (tensor(entry) == 0.0) continue;
    mass += tensor(entry) *
            Matrix(by_function.middleRows(entry % 3 * n, n).transpose() * by_function.middleRows(entry / 3 * n, n));
  }
  return mass;
}

void add_mass(BlockDiagonal& block, const Mesh& mesh, const Basis& basis, const PartTensors& tensors,
              std::optional<Range> cells) {
  const auto places = places_in(block.classes);
  for (const Index c : indices_of(cells.value_or(Range{0, std::ssize(mesh)}))) {
    std::vector<Expansion> by_class(block.classes.size());
    for (const auto& [local, unknown, weight] : basis.cells[c].terms) {
      by_class[places[unknown].first].push_back({local, places[unknown].second, weight});
    }
    const ComplexMatrix mass = cell_mass(mesh[c], basis.cells[c].coefficients, tensors[mesh[c].part()]);
    for (size_t i = 0; i < by_class.size(); ++i) add_form(block.blocks[i], by_class[i], mass);
  }
}

Vector squared_field_norms(const Mesh& mesh, const Basis& basis, const ComplexMatrix& coefficients,
                           const PartTensors& hermitian) {
  Vector sums = Vector::Zero(coefficients.cols());
  for (size_t c = 0; c < mesh.size(); ++c) {
    const Tensor& tensor = hermitian[mesh[c].part()];
    if (tensor.isZero(0)) continue;
    const CellBasis& local = basis.cells[c];
    const ComplexMatrix x = local_coefficients(local.terms, local.size(), coefficients);
    sums += x.conjugate().cwiseProduct(cell_mass(mesh[c], local.coefficients, tensor) * x).real().colwise().sum();
  }
  return sums;
}

}  // namespace metavie
