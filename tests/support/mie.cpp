#include "support/mie.hpp"

#include <cmath>

namespace metavie::test {
namespace {

constexpr Complex imaginary_unit{0, 1};

/// A Riccati-Bessel function and its derivative.
struct Riccati {
  Complex value;
  Complex slope;
};

/// psi_n(z) = z j_n(z), built up from the logarithmic derivative, whose downward recurrence is stable (4.89).
Riccati riccati_psi(int degree, Complex z) {
  std::vector<Complex> log_slope(degree + static_cast<int>(std::abs(z)) + 40);
  for (size_t n = log_slope.size() - 1; n > 0; --n) {
    const Complex ratio = static_cast<double>(n) / z;
    log_slope[n - 1] = ratio - 1.0 / (log_slope[n] + ratio);
  }
  Complex value = std::sin(z);
  for (int n = 1; n <= degree; ++n) value /= log_slope[n] + static_cast<double>(n) / z;
  return {value, value * log_slope[degree]};
}

/// xi_n(x) = x h_n(x), outgoing.
Riccati riccati_xi(int degree, double x) {
  const auto xi = [x](int n) { return x * Complex(std::sph_bessel(n, x), std::sph_neumann(n, x)); };
  return {xi(degree), xi(degree - 1) - degree / x * xi(degree)};
}

/// The vector spherical harmonics M and N, odd and even, for m = 1 (4.50), in x, y and z.
struct Harmonics {
  ComplexVec3 m_odd, m_even, n_odd, n_even;
};

/// `tangential` is z_n and `slope` is (rho z_n)' / rho; `radial` is z_n / rho.
Harmonics harmonics(int degree, const Vec3& direction, Complex tangential, Complex slope, Complex radial) {
  const double theta = std::acos(direction.z()), phi = std::atan2(direction.y(), direction.x()), mu = direction.z();
  double pi_n = 1, pi_before = 0;  // (4.47)
  for (int n = 2; n <= degree; ++n) {
    const double next = ((2 * n - 1) * mu * pi_n - n * pi_before) / (n - 1);
    pi_before = pi_n;
    pi_n = next;
  }
  const double tau = degree * mu * pi_n - (degree + 1) * pi_before, c = std::cos(phi), s = std::sin(phi);
  const ComplexVec3 e_theta(mu * c, mu * s, -std::sin(theta)), e_phi(-s, c, 0);
  const ComplexVec3 outward = degree * (degree + 1) * std::sin(theta) * pi_n * radial * direction;
  return {tangential * (c * pi_n * e_theta - s * tau * e_phi), tangential * (-s * pi_n * e_theta - c * tau * e_phi),
          s * outward + slope * (s * tau * e_theta + c * pi_n * e_phi),
          c * outward + slope * (c * tau * e_theta - s * pi_n * e_phi)};
}

Complex wave_coefficient(int n) {
  return std::pow(imaginary_unit, n) * (2.0 * n + 1) / (n * (n + 1.0));
}

}  // namespace

Mie::Mie(double radius, Complex index, double wavenumber) : radius_(radius), index_(index), k_(wavenumber) {
  const double x = k_ * radius;
  const Complex m = index;
  for (int n = 1; n < x + 4 * std::cbrt(x) + 10; ++n) {
    const Riccati in = riccati_psi(n, m * x), out = riccati_psi(n, x), xi = riccati_xi(n, x);
    const Complex electric = m * in.value * xi.slope - xi.value * in.slope;
    const Complex magnetic = in.value * xi.slope - m * xi.value * in.slope;
    terms_.push_back({(m * in.value * out.slope - out.value * in.slope) / electric,  // (4.56), (4.57)
                      (in.value * out.slope - m * out.value * in.slope) / magnetic, imaginary_unit * m / magnetic,
                      imaginary_unit * m / electric});  // (4.52), by the Wronskian
  }
}

double Mie::purcell_factor(double distance, bool is_radial) const {
  const double x = k_ * distance;
  Complex sum = 0;
  for (int n = 1; n <= std::ssize(terms_); ++n) {
    const auto [xi, slope] = riccati_xi(n, x);
    const Term& term = terms_[n - 1];
    sum += (2.0 * n + 1) / (x * x) *
           (is_radial ? 1.5 * n * (n + 1) * term.a * xi * xi / (x * x)
                      : 0.75 * (term.a * slope * slope + term.b * xi * xi));
  }
  return 1 - sum.real();
}

double Mie::extinction() const {
  double sum = 0, weight = 1;
  for (const Term& term : terms_) sum += (weight += 2) * std::real(term.a + term.b);  // (4.62)
  return 2 * pi / (k_ * k_) * sum;
}

double Mie::scattering() const {
  double sum = 0, weight = 1;
  for (const Term& term : terms_) sum += (weight += 2) * (std::norm(term.a) + std::norm(term.b));  // (4.61)
  return 2 * pi / (k_ * k_) * sum;
}

ComplexVec3 Mie::far_field(const Vec3& direction) const {
  ComplexVec3 f = ComplexVec3::Zero();
  for (int n = 1; n <= std::ssize(terms_); ++n) {
    const Complex hankel = std::pow(-imaginary_unit, n + 1) / k_;  // Without its exp(ikr) / r.
    const Harmonics h = harmonics(n, direction, hankel, imaginary_unit * hankel, 0);
    f += wave_coefficient(n) * (imaginary_unit * terms_[n - 1].a * h.n_even - terms_[n - 1].b * h.m_odd);
  }
  return f;
}

Mie::Fields Mie::fields(const Vec3& point) const {
  const bool inside = point.norm() < radius_;
  const Complex rho = k_ * point.norm() * (inside ? index_ : 1.0), i = imaginary_unit;
  const Complex incident = inside ? 0.0 : std::polar(1.0, k_ * point.z());
  Fields total{incident * Vec3::UnitX(), incident * Vec3::UnitY()};
  for (int n = 1; n <= std::ssize(terms_); ++n) {
    const Riccati z = inside ? riccati_psi(n, rho) : riccati_xi(n, rho.real());
    const Harmonics h = harmonics(n, point.normalized(), z.value / rho, z.slope / rho, z.value / (rho * rho));
    const auto& [a, b, c, d] = terms_[n - 1];
    if (inside) {  // (4.40)
      total.electric += wave_coefficient(n) * (c * h.m_odd - i * d * h.n_even);
      total.magnetic -= wave_coefficient(n) * index_ * (d * h.m_even + i * c * h.n_odd);
    } else {  // (4.45)
      total.electric += wave_coefficient(n) * (i * a * h.n_even - b * h.m_odd);
      total.magnetic += wave_coefficient(n) * (i * b * h.n_odd + a * h.m_even);
    }
  }
  return total;
}

}  // namespace metavie::test
