#include "galerkin/upright_cell.hpp"

#include "platform/linear_algebra.hpp"

namespace metavie {
namespace {

TensorRule gauss_base(Index count) {
  return gauss_panel(4, count);
}

/// Entry (i, j) of the result is that of `factor` for the first indices times that for the second.
Matrix on_square(const Matrix& factor) {
  const Index rows = factor.rows(), columns = factor.cols();
  Matrix square(rows * rows, columns * columns);
  for (Index i = 0; i < factor.size(); ++i)
    square.block(i % rows * rows, i / rows * columns, rows, columns) = factor(i) * factor;
  return square;
}

/// The x and the y of polynomials times each tangent.
std::array<Matrix, 2> along_tangents(const std::array<Points, 3>& tangents, const Matrix& polynomials) {
  std::array<Matrix, 2> both;
  for (Index component = 0; component < 2; ++component) {
    both[component].resize(polynomials.rows(), 2 * polynomials.cols());
    both[component] << tangents[0].col(component).asDiagonal() * polynomials,
        tangents[1].col(component).asDiagonal() * polynomials;
  }
  return both;
}

}  // namespace

bool is_upright(const Cell& cell) {
  const Points& nodes = cell.nodes();
  const Index n = terms_per_axis(nodes.transpose()), level = n * n;
  const double height = nodes(nodes.rows() - 1, 2) - nodes(0, 2), slack = 1e-13 * nodes.cwiseAbs().maxCoeff();
  const Vector shares = lobatto_points(n);
  for (Index i = 0; i < nodes.rows(); ++i) {
    const Vec3 expected(nodes(i % level, 0), nodes(i % level, 1), nodes(0, 2) + height * shares[i / level]);
    if ((nodes.row(i).transpose() - expected).norm() > slack) return false;
  }
  return height > slack && cell.type() != CellType::tetrahedron;
}

// The currents are a projection, not samples, so that their low moments are exact.
UprightSources upright_sources(const Cell& cell, Index terms, Index nodes_per_edge) {
  const Rule& gauss = gauss_rule(nodes_per_edge);
  const TensorRule fine =
      gauss_base(std::max(nodes_per_edge, (terms + terms_per_axis(cell.nodes().transpose())) / 2 + 1));
  const Matrix transfer = fine[0].weights.asDiagonal() * legendre_values(fine[0].nodes, nodes_per_edge) *
                          legendre_from_gauss(nodes_per_edge);
  const Matrix projection = on_square(gauss.weights.asDiagonal() * transfer.transpose());
  UprightSources sources{gauss.weights.asDiagonal() * legendre_values(gauss.nodes, terms),
                         {},
                         along_tangents(cell.tangents(fine), on_square(legendre_values(fine[0].nodes, terms)))};
  sources.scalars = on_square(sources.along);
  for (Matrix& component : sources.currents) component = projection * component;
  return sources;
}

// The polynomials along z stay orthogonal, so only functions that share one are coupled.
Matrix upright_mass(const Cell& cell, const Matrix& coefficients) {
  const Index n = terms_per_axis(coefficients), level = n * n;
  const TensorRule rule = gauss_base(n + 2);
  const std::array<Points, 3> tangents = cell.tangents(rule);
  const Vector roots = tensor_weights(rule).cwiseQuotient(volume_elements(tangents)).cwiseSqrt();
  const Matrix polynomials = roots.asDiagonal() * on_square(legendre_values(rule[0].nodes, n));
  const auto [x, y] = along_tangents(tangents, polynomials);
  Matrix gram = Matrix::Zero(3 * level, 3 * level);
  gram.topLeftCorner(2 * level, 2 * level) = x.transpose() * x + y.transpose() * y;
  gram.bottomRightCorner(level, level) = std::pow(tangents[2](0, 2), 2) * polynomials.transpose() * polynomials;
  std::vector<Expansion> by_degree(n);
  for (Index f = 0; const SparseField& field : sparse_fields(coefficients)) {
    for (const auto& [axis, term, value] : field)
      by_degree[term / level].push_back({axis * level + term % level, f, value});
    ++f;
  }
  Matrix mass = Matrix::Zero(coefficients.rows() / 3, coefficients.rows() / 3);
  for (Index degree = 0; degree < n; ++degree) add_form<double>(mass, by_degree[degree], gram / (2 * degree + 1));
  return mass;
}

}  // namespace metavie
