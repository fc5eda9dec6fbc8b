#include "galerkin/revolution/meridian_quadrature.hpp"

#include <Eigen/Cholesky>
#include <algorithm>
#include <cmath>
#include <limits>

#include "platform/linear_algebra.hpp"

namespace metavie {
namespace {

const Rule& gauss_of_at_least(double count) {
  return gauss_rule(static_cast<Index>(std::ceil(count)));
}

/// The weights of a rule along one axis. Where the patch ends on the z axis they take in rho, as the strengths do: the
/// kernel alone is not integrable there.
Vector fitting_weights(const Rule& rule, const Patch& patch, Index axis) {
  const auto radii = [&](const Vector& nodes) -> Vector {
    SquareRule line{gauss_rule(1), gauss_rule(1)};
    line[axis].nodes = nodes;
    return patch.points(line).col(0);
  };
  const Vector at_ends = radii(Vector::LinSpaced(2, 0, 1));
  if (at_ends.minCoeff() > 1e-9 * patch.lengths()[axis]) return rule.weights;
  return rule.weights.cwiseProduct(radii(rule.nodes));
}

/// By weighted least squares, so that a kernel which is a polynomial comes back exactly. The charges of a small body
/// must cancel such a kernel to the last digit.
Matrix fit_along(const Rule& fine, const RingPanel& panel, Index axis) {
  const Vector& own = panel.rule[axis].nodes;
  if (fine.nodes.size() == own.size()) return Matrix::Identity(own.size(), own.size());
  const Matrix values = legendre_values(fine.nodes, own.size());
  const Matrix weighted = values.transpose() * fitting_weights(fine, panel.patch, axis).asDiagonal();
  const Matrix gram = weighted * values;
  return Matrix(gram.llt().solve(legendre_values(own, own.size()).transpose())).transpose() * weighted;
}

/// Appends the nodes t = centre + reach sinh(s) of (R9), over a signed `length`, for polynomials of `count` terms.
void add_gathered(Rule& rule, double centre, double reach, double length, double count, double tolerance) {
  const double span = std::asinh(std::abs(length) / reach);
  if (span < 1e-12) return;
  // Tuned on the self blocks of titania pillars and gold spheres and discs, at orders 1 to 9, against tolerance 1e-8.
  constexpr double margin = 1.5, nodes_per_term = 1.1;
  const double for_kernel = margin * degree_for({0, pi / (2 * span)}, tolerance);
  const double for_polynomials = margin * count * std::sqrt(std::abs(length) * std::max(1.0, span));
  const Rule& gauss =
      gauss_of_at_least(std::max((for_kernel + for_polynomials) / 2, nodes_per_term * count * std::abs(length)));
  const Index added = gauss.nodes.size(), total = rule.nodes.size() + added;
  const Eigen::ArrayXd rising = (span * gauss.nodes).array().exp(), falling = rising.inverse();
  rule.nodes.conservativeResize(total);
  rule.weights.conservativeResize(total);
  rule.nodes.tail(added) = centre + std::copysign(reach / 2, length) * (rising - falling);
  rule.weights.tail(added) = reach * span / 2 * (rising + falling) * gauss.weights.array();
}

/// Whether it may lie on the interval itself, where no Gauss rule is safe.
bool is_within(Complex singularity, double blur) {
  return std::abs(singularity - std::clamp(singularity.real(), 0.0, 1.0)) < 1.5 * blur;
}

/// Gauss's rule or a gathered one, whichever is shorter.
Rule rule_along(Complex singularity, const Rule& own, double blur, double tolerance) {
  const auto count = static_cast<double>(own.nodes.size());
  const double by_gauss = is_within(singularity, blur) ? std::numeric_limits<double>::infinity()
                                                       : (count - 1 + degree_for(singularity, tolerance)) / 2;
  if (by_gauss <= 2 * count) return gauss_of_at_least(std::max(by_gauss, count));
  const double centre = std::clamp(singularity.real(), 0.0, 1.0), reach = std::abs(singularity - centre);
  Rule rule;
  for (const double length : {-centre, 1 - centre}) add_gathered(rule, centre, reach, length, count, tolerance);
  return by_gauss <= static_cast<double>(rule.nodes.size()) ? gauss_of_at_least(by_gauss) : rule;
}

FineRule fitted(SquareRule rule, const RingPanel& panel) {
  std::array fits{fit_along(rule[0], panel, 0), fit_along(rule[1], panel, 1)};
  return {std::move(rule), std::move(fits)};
}

}  // namespace

// The error falls by the size of Bernstein's ellipse through the singularity, for each degree.
double degree_for(Complex singularity, double tolerance) {
  const double semi_axis = std::sqrt(std::norm(singularity)) + std::sqrt(std::norm(singularity - 1.0));
  return -std::log(tolerance) / std::acosh(std::max(semi_axis, 1 + 1e-15));
}

// Each step contracts the slowest index and puts the new one first.
Matrix FineRule::at_panel_nodes(const Matrix& values) const {
  const Matrix half = fits[1] * with_rows(values, values.size() / fits[1].cols()).transpose();
  Matrix whole = fits[0] * with_rows(half, half.size() / fits[0].cols()).transpose();
  whole.resize(whole.size() / values.rows(), values.rows());
  return whole;
}

std::optional<FineRule> rule_toward(const Vec2& singular, const RingPanel& panel, double blur, double tolerance) {
  const std::array<Complex, 2> singularities = panel.patch.singularities(singular, blur);
  const auto is_near = [&](Index axis) {
    return panel.patch.extends_along(axis) &&
           (is_within(singularities[axis], blur) ||
            degree_for(singularities[axis], tolerance) > static_cast<double>(panel.rule[axis].nodes.size() + 1));
  };
  if (!is_near(0) && !is_near(1)) return std::nullopt;
  const auto along = [&](Index axis) {
    return is_near(axis) ? rule_along(singularities[axis], panel.rule[axis], blur, tolerance) : panel.rule[axis];
  };
  return fitted({along(0), along(1)}, panel);
}

// Under t = s^2 (3 - 2 s), Gauss's error for x log x falls as the eighth power of the count. The factors were
// checked on the same blocks as those of add_gathered().
FineRule rule_toward_ends(const RingPanel& side, double tolerance) {
  const Index axis = side.patch.extends_along(0) ? 0 : 1;
  const Rule& gauss = gauss_of_at_least(1.5 * static_cast<double>(side.size()) + 2 * std::pow(tolerance, -1.0 / 8));
  const auto s = gauss.nodes.array();
  SquareRule rule = side.rule;
  rule[axis] = {s.square() * (3 - 2 * s), 6 * s * (1 - s) * gauss.weights.array()};
  return fitted(std::move(rule), side);
}

}  // namespace metavie
