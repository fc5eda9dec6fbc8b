#include "media/waves.hpp"

#include <algorithm>
#include <array>
#include <xsimd/xsimd.hpp>

namespace metavie {
namespace {

using Doubles = xsimd::batch<double>;

/// Applies `function`, from one batch to a (real, imaginary) pair of batches, to every entry.
template <class Function>
SplitMatrix map_batches(Matrix values, const Function& function) {
  constexpr auto width = static_cast<Index>(Doubles::size);
  SplitMatrix result{std::move(values), {}};
  result.im.resize(result.re.rows(), result.re.cols());
  const auto step = [&](double* re, double* im) {
    const auto [real, imaginary] = function(Doubles::load_unaligned(re));
    real.store_unaligned(re);
    imaginary.store_unaligned(im);
  };
  const Index tail = result.re.size() % width, body = result.re.size() - tail;
  for (Index i = 0; i < body; i += width) step(result.re.data() + i, result.im.data() + i);
  std::array<double, width> last_re{}, last_im{};
  std::copy_n(result.re.data() + body, tail, last_re.data());
  step(last_re.data(), last_im.data());
  std::copy_n(last_re.data(), tail, result.re.data() + body);
  std::copy_n(last_im.data(), tail, result.im.data() + body);
  return result;
}

/// Whole turns are taken off first, which keeps xsimd on its fastest path at any distance.
[[gnu::always_inline, gnu::flatten]] inline std::pair<Doubles, Doubles> cosine_and_sine(const Doubles& angle) {
  const Doubles turns = angle * (0.5 / pi);
  const auto [sine, cosine] = xsimd::sincos((turns - xsimd::nearbyint(turns)) * (2 * pi));
  return {cosine, sine};
}

}  // namespace

Matrix distances(const Points& a, const Points& b) {
  Matrix r(a.rows(), b.rows());
  for (Index j = 0; j < b.rows(); ++j) {
    r.col(j) = ((a.col(0).array() - b(j, 0)).square() + (a.col(1).array() - b(j, 1)).square() +
                (a.col(2).array() - b(j, 2)).square())
                   .sqrt();
  }
  return r;
}

SplitMatrix phasors(Matrix angles) {
  return map_batches(std::move(angles), cosine_and_sine);
}

SplitMatrix spherical_waves(Complex wavenumber, Matrix distances) {
  const Eigen::ArrayXXd fading =
      wavenumber.imag() == 0 ? Eigen::ArrayXXd() : Eigen::ArrayXXd((-wavenumber.imag() * distances.array()).exp());
  SplitMatrix waves = map_batches(std::move(distances), [k = wavenumber.real()](const Doubles& r) {
    const auto apart = r > Doubles(0.0);
    const auto [cosine, sine] = cosine_and_sine(k * r);
    const Doubles amplitude = (0.25 / pi) / xsimd::select(apart, r, Doubles(1.0));
    return std::pair{xsimd::select(apart, cosine * amplitude, Doubles(0.0)),
                     xsimd::select(apart, sine * amplitude, Doubles(0.25 / pi * k))};
  });
  if (wavenumber.imag() == 0) return waves;
  waves.re.array() *= fading;
  waves.im.array() *= fading;
  return waves;
}

// By its power series, or by Hankel's expansion. Each is right to 1e-11 where they meet.
Complex bessel_j0(Complex x) {
  constexpr double negligible = 1e-26;
  if (x.imag() == 0) return j0(x.real());
  Complex term = 1, even = 1, odd = 0;
  if (x.real() < 13) {
    for (int n = 1; std::norm(term) > negligible; ++n) even += term *= x * x * (-0.25 / (n * n));
    return even;
  }
  const Complex inverse = std::conj(x) / std::norm(x);
  for (int n = 1; n < 26 && std::norm(term) > negligible; n += 2) {
    odd += term *= inverse * ((2 * n - 1) * (2 * n - 1) / (8.0 * n));
    even += term *= inverse * (-(2 * n + 1) * (2 * n + 1) / (8.0 * (n + 1)));
  }
  const double grown = std::exp(x.imag()), cosh = (grown + 1 / grown) / 2, sinh = (grown - 1 / grown) / 2;
  const Complex turn = std::polar(1.0, x.real() - pi / 4);
  // The root of 1 / x, whose real part is positive.
  const double root = std::sqrt((std::sqrt(std::norm(inverse)) + inverse.real()) / 2);
  return std::sqrt(2 / pi) * Complex(root, inverse.imag() / (2 * root)) *
         (even * Complex(turn.real() * cosh, -turn.imag() * sinh) +
          odd * Complex(turn.imag() * cosh, turn.real() * sinh));
}

Index radiating_degree(double size, double tolerance) {
  const double digits = -std::log10(tolerance);
  return static_cast<Index>(std::ceil(size + 1.8 * std::cbrt(digits * digits * size))) + 1;
}

}  // namespace metavie
