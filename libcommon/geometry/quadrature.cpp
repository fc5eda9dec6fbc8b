#include "geometry/quadrature.hpp"

#include <cmath>
#include <map>
#include <utility>

#include "platform/linear_algebra.hpp"

namespace metavie {
namespace {

/// P_n(x) and its derivative, for |x| < 1.
std::pair<double, double> legendre_with_slope(Index degree, double x) {
  double value = 1, previous = 0;
  for (Index j = 0; j < degree; ++j) {
    const auto n = static_cast<double>(j);
    previous = std::exchange(value, ((2 * n + 1) * x * value - n * previous) / (n + 1));
  }
  return {value, static_cast<double>(degree) * (x * value - previous) / (x * x - 1)};
}

Rule gauss_by_newton(Index count) {
  Rule rule{Vector(count), Vector(count)};
  for (Index i = 0; i < count; ++i) {
    double x = -std::cos(pi * (static_cast<double>(i) + 0.75) / (static_cast<double>(count) + 0.5));
    for (int step = 0; step < 5; ++step) {
      const auto [value, slope] = legendre_with_slope(count, x);
      x -= value / slope;
    }
    const double slope = legendre_with_slope(count, x).second;
    rule.nodes[i] = (x + 1) / 2;
    rule.weights[i] = 1 / ((1 - x * x) * slope * slope);
  }
  return rule;
}

}  // namespace

const Rule& gauss_rule(Index count) {
  static std::map<Index, Rule> known;
  const auto [entry, is_new] = known.try_emplace(count);
  if (is_new) entry->second = gauss_by_newton(count);
  return entry->second;
}

Vector lobatto_points(Index count) {
  return (1 - Vector::LinSpaced(count, 0, pi).array().cos()) / 2;
}

Matrix legendre_values(const Vector& t, Index count) {
  Matrix p(t.size(), count);
  p.col(0).setOnes();
  if (count > 1) p.col(1) = 2 * t.array() - 1;
  for (Index j = 2; j < count; ++j) {
    const double inverse = 1 / static_cast<double>(j);
    p.col(j) = (2 - inverse) * p.col(1).cwiseProduct(p.col(j - 1)) - (1 - inverse) * p.col(j - 2);
  }
  return p;
}

Matrix legendre_from_gauss(Index count) {
  return Vector::LinSpaced(count, 1, static_cast<double>(2 * count - 1)).asDiagonal() *
         legendre_values(gauss_rule(count).nodes, count).transpose();
}

Matrix legendre_slopes(const Vector& t, Index count) {
  const Matrix p = legendre_values(t, count);
  Matrix slopes = Matrix::Zero(t.size(), count);
  for (Index j = 1; j < count; ++j) {
    slopes.col(j) = static_cast<double>(4 * j - 2) * p.col(j - 1);
    if (j > 1) slopes.col(j) += slopes.col(j - 2);
  }
  return slopes;
}

TensorRule gauss_cube(Index count) {
  return {gauss_rule(count), gauss_rule(count), gauss_rule(count)};
}

Vector tensor_weights(const TensorRule& rule) {
  const Matrix plane = rule[0].weights * rule[1].weights.transpose();
  const Matrix cube = plane.reshaped() * rule[2].weights.transpose();
  return cube.reshaped();
}

Matrix apply_along_axes(const std::array<Matrix, 3>& factors, const Matrix& fields) {
  // Each step contracts the slowest index and puts the new one first.
  const auto step = [](const Matrix& factor, const Matrix& tensor) -> Matrix {
    return factor * with_rows(tensor, tensor.size() / factor.cols()).transpose();
  };
  Matrix result = step(factors[0], step(factors[1], step(factors[2], fields)));
  result.resize(result.size() / fields.rows(), fields.rows());
  return result;
}

Matrix evaluate_legendre(const Matrix& coefficients, Index count, const TensorRule& rule) {
  return apply_along_axes({legendre_values(rule[0].nodes, count), legendre_values(rule[1].nodes, count),
                           legendre_values(rule[2].nodes, count)},
                          coefficients);
}

Points sphere_points(Index count) {
  const double golden_angle = 2 * pi / (std::numbers::phi * std::numbers::phi);
  Points points(count, 3);
  for (Index i = 0; i < count; ++i) {
    const double z = 1 - static_cast<double>(2 * i + 1) / static_cast<double>(count);
    const Complex across = std::polar(std::sqrt(1 - z * z), golden_angle * static_cast<double>(i));
    points.row(i) << across.real(), across.imag(), z;
  }
  return points;
}

}  // namespace metavie
