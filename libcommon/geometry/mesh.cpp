#include "geometry/mesh.hpp"

#include <Eigen/LU>
#include <algorithm>
#include <cmath>

#include "platform/linear_algebra.hpp"

namespace metavie {
namespace {

/// Turns values at lobatto_points() into Legendre coefficients.
Matrix lobatto_to_legendre(Index count) {
  const ComplexMatrix values = legendre_values(lobatto_points(count), count).cast<Complex>();
  return lu_factor(values).solve(ComplexMatrix::Identity(count, count)).real();
}

/// Moves `t` within the unit cube so that J (t_new - t) comes closest to `miss`. An axis that would leave the cube is
/// held at its wall, and the rest are solved for again.
Vec3 bounded_step(const Eigen::Matrix3d& jacobian, const Vec3& miss, const Vec3& t, int fixed_axis) {
  const Eigen::Matrix3d gram = jacobian.transpose() * jacobian;
  const Vec3 pull = jacobian.transpose() * miss;
  Eigen::Array3<bool> held;
  for (int axis = 0; axis < 3; ++axis) {
    const bool presses = (t[axis] <= 0 && pull[axis] < 0) || (t[axis] >= 1 && pull[axis] > 0);
    held[axis] = axis == fixed_axis || presses || gram(axis, axis) <= 1e-20 * gram.trace();
  }
  Vec3 step = Vec3::Zero();
  for (int round = 0; round < 3 && !held.all(); ++round) {
    Eigen::Matrix3d system = gram;
    for (int axis = 0; axis < 3; ++axis) {
      if (held[axis]) system.row(axis) = Vec3::Unit(axis);
    }
    step = system.partialPivLu().solve(Vec3(held.select(step, pull)));
    const Vec3 within = (t + step).cwiseMax(0.0).cwiseMin(1.0) - t;
    int worst = 0;
    if ((within - step).cwiseAbs().maxCoeff(&worst) < 1e-12) break;
    held[worst] = true;
    step = within;
  }
  return (t + step).cwiseMax(0.0).cwiseMin(1.0);
}

}  // namespace

Cell::Cell(const std::array<Index, 8>& vertices, Points nodes, Index part)
    : vertices_(vertices), nodes_(std::move(nodes)), part_(part), terms_(std::lround(std::cbrt(nodes_.rows()))) {
  const Matrix fit = lobatto_to_legendre(terms_);
  coefficients_ = apply_along_axes({fit, fit, fit}, nodes_.transpose()).transpose();
}

Points Cell::map(const TensorRule& rule) const {
  return evaluate_legendre(coefficients_, terms_, rule);
}

std::array<Points, 3> Cell::tangents(const TensorRule& rule) const {
  std::array<Points, 3> result;
  for (int along = 0; along < 3; ++along) {
    std::array<Matrix, 3> factors;
    for (int axis = 0; axis < 3; ++axis) {
      factors[axis] = (axis == along ? legendre_slopes : legendre_values)(rule[axis].nodes, terms_);
    }
    result[along] = apply_along_axes(factors, coefficients_);
  }
  return result;
}

Cell::Foot Cell::foot(const Vec3& target, int face, const Vec3& start) const {
  Foot best{start, Vec3::Ones(), std::numeric_limits<double>::infinity()};
  Vec3 t = start;
  for (int step = 0; step < 12; ++step) {
    const Matrix values = legendre_values(t, terms_), slopes = legendre_slopes(t, terms_);
    std::array<Matrix, 3> factors;
    for (int axis = 0; axis < 3; ++axis) {
      factors[axis] = (Matrix(2, terms_) << values.row(axis), slopes.row(axis)).finished();
    }
    const Matrix jet = apply_along_axes(factors, coefficients_);  // Row 0 is the value; row 2^axis, a tangent.
    Eigen::Matrix3d jacobian;
    jacobian << jet.row(1).transpose(), jet.row(2).transpose(), jet.row(4).transpose();
    const Vec3 miss = target - jet.row(0).transpose();
    if (miss.norm() >= best.distance) {
      t = (t + best.parameter) / 2;  // The map bends, and the step went too far.
      continue;
    }
    best = {t, jacobian.colwise().norm(), miss.norm()};
    t = bounded_step(jacobian, miss, t, face == whole_cell ? -1 : face / 2);
    // Quadrature needs the foot only to a fraction of the distance.
    if ((jacobian * (t - best.parameter)).norm() < 0.2 * best.distance + 1e-9 * best.speed.maxCoeff()) break;
  }
  return best;
}

Vector volume_elements(const std::array<Points, 3>& tangents) {
  const auto& [a, b, c] = tangents;
  Eigen::ArrayXd determinant = Eigen::ArrayXd::Zero(a.rows());
  for (int i = 0; i < 3; ++i) {
    const int j = (i + 1) % 3, l = (i + 2) % 3;
    determinant += a.col(i).array() * (b.col(j).array() * c.col(l).array() - b.col(l).array() * c.col(j).array());
  }
  return determinant.abs();
}

TensorRule gauss_panel(int face, Index count) {
  TensorRule rule = gauss_cube(count);
  if (face != whole_cell) rule[face / 2] = {Vector::Constant(1, face % 2), Vector::Ones(1)};
  return rule;
}

TensorRule single_point(const Vec3& parameter) {
  TensorRule rule;
  for (int axis = 0; axis < 3; ++axis) rule[axis] = {Vector::Constant(1, parameter[axis]), Vector::Ones(1)};
  return rule;
}

}  // namespace metavie
