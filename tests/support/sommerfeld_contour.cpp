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

/// The integral of spectrum(kr) J_0(kr rho) kr / (2 pi). It has no singularity beyond `past`, and decays as exp(-kr z).
Eigen::ArrayXcd by_contour(const std::function<Eigen::ArrayXcd(Complex)>& spectrum, double past, double rho, double z) {
  Eigen::ArrayXcd sum = 0 * spectrum(past);
  const auto add_line = [&](Complex from, Complex to, double panels, const std::function<Complex(Complex)>& cylinder) {
    const Rule& gauss = gauss_rule(12);
    const Complex step = (to - from) / std::ceil(panels);
    for (Index node = 0; node < 12 * static_cast<Index>(std::ceil(panels)); ++node) {
      const Index panel = node / 12;
      const Complex kr = from + step * (static_cast<double>(panel) + gauss.nodes[node % 12]);
      sum += spectrum(kr) * (step * gauss.weights[node % 12] * cylinder(kr * rho) * kr);
    }
  };
  const double reach = std::max(rho, z), depth = std::min(0.3, 3 / reach);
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
  return sum / (2 * pi);
}

/// The wave that only leaves by one side of a stack: u, and du/dz over the permittivity if it `is_p`.
Eigen::Vector2cd leaving_wave(const std::vector<double>& faces, const std::vector<Complex>& permittivities, Complex kr,
                              bool is_p, bool upward, double z) {
  const auto count = std::ssize(faces);
  const auto kz_in = [&](Index layer) { return unit_i * std::sqrt(kr * kr - permittivities[layer]); };
  const auto admittance = [&](Index layer) { return kz_in(layer) / (is_p ? permittivities[layer] : 1); };
  const Index own = std::ranges::upper_bound(faces, z) - faces.begin(), step = upward ? -1 : 1;
  Index layer = upward ? count : 0;
  double reached = upward ? faces.back() : faces.front();
  Eigen::Vector2cd wave(1, (upward ? unit_i : -unit_i) * admittance(layer));
  if (layer == own) return wave * std::exp(unit_i * kz_in(layer) * std::abs(z - reached));
  while (layer != own) {
    layer += step;
    const double next = layer == own ? z : faces[upward ? layer - 1 : layer];
    const Complex phase = kz_in(layer) * (next - reached), y = admittance(layer);
    reached = next;
    wave = (Eigen::Matrix2cd{{std::cos(phase), std::sin(phase) / y}, {-y * std::sin(phase), std::cos(phase)}} * wave)
               .eval();
  }
  return wave;
}

}  // namespace

Eigen::Array4cd reflected_by_contour(Complex epsilon, double rho, double z) {
  const auto spectrum = [&](Complex kr) -> Eigen::ArrayXcd {
    const Complex kz = unit_i * std::sqrt(kr * kr - 1.0), kz2 = unit_i * std::sqrt(kr * kr - epsilon);
    const Complex r_s = (kz - kz2) / (kz + kz2), r_p = (epsilon * kz - kz2) / (epsilon * kz + kz2),
                  w = (r_s + r_p) / (kr * kr);
    return Eigen::Array4cd(-r_s, r_s - w, w - r_p, -unit_i * kz * w) *
           (unit_i * std::exp(unit_i * kz * z) / (2.0 * kz));
  };
  return by_contour(spectrum, std::sqrt(epsilon).real() + 2, rho, z);
}

Eigen::ArrayXcd kernels_by_contour(const std::vector<double>& faces, const std::vector<Complex>& permittivities,
                                   double rho, double target, double source) {
  const auto spectrum = [&](Complex kr) -> Eigen::ArrayXcd {
    // The scalar Green's function, with its slope at the target in the second row, and at the source in the second
    // column.
    const auto scalar = [&](bool is_p) -> Eigen::Matrix2cd {
      const auto wave = [&](bool upward, double z) { return leaving_wave(faces, permittivities, kr, is_p, upward, z); };
      const Eigen::Vector2cd down = wave(false, source), up = wave(true, source);
      return wave(target > source, target) * (target > source ? down : up).transpose() /
             (down[1] * up[0] - down[0] * up[1]);
    };
    const Eigen::Matrix2cd s = scalar(false), p = scalar(true);
    const Complex square = kr * kr, zq = (p(0, 1) + s(1, 0)) / square, qz = (p(1, 0) + s(0, 1)) / square;
    return -Eigen::Array<Complex, 5, 1>(s(0, 0), (p(0, 0) - s(1, 1)) / square, (p(1, 1) - s(0, 0)) / square,
                                        (zq + qz) / 2.0, (zq - qz) / 2.0);
  };
  return by_contour(spectrum, 6, rho, std::abs(target - source));
}

}  // namespace metavie::test
