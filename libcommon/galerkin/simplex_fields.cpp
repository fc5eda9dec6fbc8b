#include "galerkin/simplex_fields.hpp"

#include <Eigen/LU>

#include "galerkin/basis.hpp"
#include "platform/linear_algebra.hpp"

namespace metavie {
namespace {

/// The reference tetrahedron or prism, as a cell.
Cell reference_cell(CellType type) {
  Points corners(8, 3);
  for (int i = 0; i < 8; ++i) corners.row(i) = reference_of_cube(type, Vec3(i & 1, i >> 1 & 1, i >> 2));
  return {{}, corners};
}

/// Fields that span the space, by their values at points of the reference cell.
std::vector<Points> spanning_fields(CellType type, Index order, const Points& x) {
  const std::array legendre{legendre_values(x.col(0), order + 1), legendre_values(x.col(1), order + 1),
                            legendre_values(x.col(2), order + 1)};
  // A prism is a triangle times a line, and its fields along z are of one degree more on that line.
  const Index dimension = type == CellType::tetrahedron ? 3 : 2;
  std::vector<Points> fields;
  for (Index entry = 0; entry < order * order * (order + 1); ++entry) {
    const Index i = entry % order, j = entry / order % order, l = entry / (order * order);
    const Index degree = i + j + (dimension == 3 ? l : 0);
    if (degree >= order) continue;
    const Vector product = legendre[0].col(i).cwiseProduct(legendre[1].col(j)).cwiseProduct(legendre[2].col(l));
    for (Index axis = l < order ? 0 : 2; axis < 3; ++axis) fields.emplace_back(product * Vec3::Unit(axis).transpose());
    if (degree + 1 < order || l == order) continue;
    fields.emplace_back(product.asDiagonal() * x).rightCols(3 - dimension).setZero();
  }
  return fields;
}

/// u = det J J^-1 v, as a column of Legendre coefficients for each field v.
Matrix pulled_back(const Cell& cell, const std::vector<Points>& fields, Index terms) {
  const TensorRule rule = gauss_cube(terms);
  const std::array<Points, 3> tangents = cell.tangents(rule);
  Matrix values(3 * std::ssize(fields), tangents[0].rows());
  for (Index node = 0; node < values.cols(); ++node) {
    Eigen::Matrix3d jacobian;
    for (int axis = 0; axis < 3; ++axis) jacobian.col(axis) = tangents[axis].row(node);
    const Eigen::Matrix3d adjugate = jacobian.determinant() * jacobian.inverse();
    for (Index f = 0; f < std::ssize(fields); ++f)
      values.col(node).segment<3>(3 * f) = adjugate * fields[f].row(node).transpose();
  }
  const Matrix fit = legendre_from_gauss(terms) * rule[0].weights.asDiagonal();
  const Matrix coefficients = apply_along_axes({fit, fit, fit}, values);
  return with_rows(coefficients, 3 * coefficients.rows());
}

/// The outward flux densities on the six faces, and then the divergence, at Gauss nodes.
Matrix fluxes_and_divergence(const Matrix& space, Index terms) {
  const Matrix coefficients = with_rows(space, space.rows() / 3).transpose();
  const Index on_face = terms * terms;
  Matrix rows((faces_per_cell + terms) * on_face, space.cols());
  for (int face = 0; face < faces_per_cell; ++face) {
    const Matrix u = evaluate_legendre(coefficients, terms, gauss_panel(face, terms));
    rows.middleRows(face * on_face, on_face) =
        (face % 2 == 0 ? -1 : 1) * u(Eigen::all, Eigen::seqN(face / 2, space.cols(), 3));
  }
  rows.bottomRows(terms * on_face) = divergence_values(coefficients, gauss_cube(terms));
  return rows;
}

Index rank_of(const Svd& parts) {
  return (parts.values.array() > 1e-9 * parts.values[0]).count();
}

LocalField as_field(const Matrix& column, Index order) {
  return {with_rows(column, column.size() / 3).transpose(), {order - 1, order - 1, order - 1}};
}

/// Adds as many fields as it takes to span the orthonormal columns of `space`, which holds those that are there.
void complete(std::vector<LocalField>& fields, const Matrix& space, Index order) {
  const Index known = std::ssize(fields);
  if (space.cols() == known) return;
  Matrix within = Matrix::Zero(space.cols(), space.cols());
  for (Index i = 0; i < known; ++i) within.col(i) = space.transpose() * fields[i].coefficients.transpose().reshaped();
  const Matrix added = space * svd(within).u.rightCols(space.cols() - known);
  for (const auto& column : added.colwise()) fields.push_back(as_field(column, order));
}

}  // namespace

SimplexFields::SimplexFields(CellType type, Index order) : order_(order) {
  const Index terms = simplex_terms(order);
  const Cell cell = reference_cell(type);
  const Vector volume = volume_elements(cell.tangents(gauss_cube(terms)));
  even_divergence_ = volume / volume.dot(tensor_weights(gauss_cube(terms)));
  // Each order only adds to the fields of the one before it.
  for (Index own = 1; own <= order; ++own) {
    const Matrix space = svd(pulled_back(cell, spanning_fields(type, own, cell.map(gauss_cube(terms))), terms)).u;
    const Matrix constraints = fluxes_and_divergence(space, terms);
    const Svd all = svd(constraints);
    const Index rank = rank_of(all);
    const Matrix seen = space * all.v.leftCols(rank);
    lifts_.emplace_back(seen * all.values.head(rank).cwiseInverse().asDiagonal() * all.u.leftCols(rank).transpose());
    complete(bubbles_, space * all.v.rightCols(space.cols() - rank), own);
    const Svd fluxes = svd(constraints.topRows(faces_per_cell * terms * terms) * all.v.leftCols(rank));
    complete(charged_, seen * fluxes.v.rightCols(rank - rank_of(fluxes)), own);
  }
}

std::pair<Matrix, Indices> SimplexFields::flux_densities(const FaceSide& side) const {
  const TensorRule rule = gauss_panel(side.face, simplex_terms(order_));
  const Points on_cube = reference_cell(CellType::hexahedron).map(rule);
  const Index n = on_cube.rows();
  Matrix own(n, 2);  // The coordinates that both cells of the face agree on.
  Vector area = Vector::Ones(n);
  if (side.triangle) {
    const auto corner = [&](int i) {
      return Eigen::Vector2d((*side.triangle)[i] == 1 ? 1 : 0, (*side.triangle)[i] == 2 ? 1 : 0);
    };
    for (Index i = 0; i < n; ++i) {
      const double a = on_cube(i, (side.face / 2 + 1) % 3), b = on_cube(i, (side.face / 2 + 2) % 3);
      Eigen::Matrix2d tangents;
      tangents << (1 - b) * (corner(1) - corner(0)) + b * (corner(3) - corner(2)),
          (1 - a) * (corner(2) - corner(0)) + a * (corner(3) - corner(1));
      own.row(i) = (1 - b) * corner(0) + b * corner(2) + a * tangents.col(0);
      area[i] = 2 * std::abs(tangents.determinant());
    }
  } else {
    for (int i = 0; i < 2; ++i) own.col(i) = (on_cube.col(side.axes[i]).array() - (side.reversed[i] ? 1 : 0)).abs();
  }
  const Matrix first = legendre_values(own.col(0), order_), second = legendre_values(own.col(1), order_);
  Matrix densities(n, side.triangle ? order_ * (order_ + 1) / 2 : order_ * order_);
  Indices orders;
  for (Index entry = 0; entry < order_ * order_; ++entry) {
    const Index i = entry % order_, j = entry / order_, degree = side.triangle ? i + j : std::max(i, j);
    if (degree >= order_) continue;
    const Vector density = first.col(i).cwiseProduct(second.col(j)).cwiseProduct(area);
    densities.col(std::ssize(orders)) = density - (entry > 0 ? density.dot(tensor_weights(rule)) : 0) * area;
    orders.push_back(degree + 1);
  }
  return {densities, orders};
}

std::vector<LocalField> SimplexFields::face_fields(const FaceSide& side) const {
  const auto [densities, orders] = flux_densities(side);
  std::vector<LocalField> fields;
  for (Index moment = 0; moment < densities.cols(); ++moment) {
    const Matrix& lift = lifts_[orders[moment] - 1];
    Matrix column = lift.middleCols(side.face * densities.rows(), densities.rows()) * densities.col(moment);
    if (moment == 0) column += lift.rightCols(even_divergence_.size()) * even_divergence_;
    fields.push_back(as_field(column, orders[moment]));
  }
  return fields;
}

}  // namespace metavie
