#include "support/sommerfeld_contour.hpp"

#include <functional>

#include "geometry/quadrature.hpp"

namespace metavie::test {
namespace {

constexpr Complex unit_i(0, 1);
constexpr double asymptotic_from = 25;

/// H_0 of the first kind for `sign` 1, and of the second for -1 (Abramowitz and Stegun, 9.2.7 to 9.2.10).
Complex hankel_0(Complex x, double sign) {
  Complex sum = 0, term = 1;
  for (int n = 1; n < 16; ++n) {
    sum += term;
    term *= -sign * unit_i * static_cast<double>((2 * n - 1) * (2 * n - 1)) / (8.0 * n * x);
  }
  return std::sqrt(2 / pi / x) * std::exp(sign * unit_i * (x - pi / 4)) * sum;
}

Complex bessel_0(Complex x) {
  if (std::abs(x) > asymptotic_from) return (hankel_0(x, 1) + hankel_0(x, -1)) / 2.0;
  constexpr int steps = 32;
  Complex sum = 0;
  for (int n = 0; n < steps; ++n) sum += std::cos(x * std::sin(pi * n / steps));
  return sum / static_cast<double>(steps);
}

}  // namespace

Eigen::Array4cd reflected_by_contour(Complex epsilon, double rho, double z) {
  Eigen::Array4cd sum = Eigen::Array4cd::Zero();
  const auto add_line = [&](Complex from, Complex to, double panels, const std::function<Complex(Complex)>& cylinder) {
    const Rule& gauss = gauss_rule(12);
    const Complex step = (to - from) / std::ceil(panels);
    for (Index node = 0; node < 12 * static_cast<Index>(std::ceil(panels)); ++node) {
      const Index panel = node / 12;
      const Complex kr = from + step * (static_cast<double>(panel) + gauss.nodes[node % 12]);
      const Complex kz = unit_i * std::sqrt(kr * kr - 1.0), kz2 = unit_i * std::sqrt(kr * kr - epsilon);
      const Complex r_s = (kz - kz2) / (kz + kz2), r_p = (epsilon * kz - kz2) / (epsilon * kz + kz2),
                    w = (r_s + r_p) / (kr * kr);
      sum += Eigen::Array4cd(-r_s, r_s - w, w - r_p, -unit_i * kz * w) *
             (step * gauss.weights[node % 12] * cylinder(kr * rho) * std::exp(unit_i * kz * z) * kr / kz);
    }
  };
  const double reach = std::max(rho, z), depth = std::min(0.3, 3 / reach), past = std::sqrt(epsilon).real() + 2;
  const Complex dip(0, -depth);
  add_line(0, depth + dip, 2, bessel_0);
  add_line(depth + dip, past + dip, past / depth, bessel_0);
  const double turn = std::max(past, (z > rho ? 30 : asymptotic_from) / reach);
  for (double from = past; from < turn; from *= 1.2)
    add_line(from + dip, std::min(1.2 * from, turn) + dip, 1, bessel_0);
  for (const double sign : {1.0, -1.0}) {
    if (z > rho) break;
    add_line(turn + dip, Complex(turn, sign * 30 / rho), 30, [sign](Complex x) { return hankel_0(x, sign) / 2.0; });
  }
  return unit_i / (4 * pi) * sum;
}

}  // namespace metavie::test
