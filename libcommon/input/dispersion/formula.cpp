#include "input/dispersion/formula.hpp"

#include <array>
#include <cmath>
#include <stdexcept>

namespace metavie {
namespace {

/// The terms of the formulas, with coefficients counted from 1 as the database counts them.
class FormulaTerms {
 public:
  FormulaTerms(const std::vector<double>& coefficients, double wavelength)
      : coefficients_(coefficients), wavelength_(wavelength) {}

  [[nodiscard]] double c(size_t i) const { return i <= coefficients_.size() ? coefficients_[i - 1] : 0; }

  /// C_i numerator / denominator. An absent term has no pole, though its zeros may put one at 0^0 = 1 um.
  [[nodiscard]] double pole(size_t i, double numerator, double denominator) const {
    return c(i) == 0 ? 0 : c(i) * numerator / denominator;
  }

  /// The sum of term(i) over i = first, first + 2, ...
  template <class Term>
  [[nodiscard]] double pairs_from(size_t first, Term term) const {
    double sum = 0;
    for (size_t i = first; i <= coefficients_.size(); i += 2) sum += term(i);
    return sum;
  }

  [[nodiscard]] double powers_from(size_t first) const {
    return pairs_from(first, [&](size_t i) { return c(i) * std::pow(wavelength_, c(i + 1)); });
  }

 private:
  const std::vector<double>& coefficients_;
  double wavelength_;
};

}  // namespace

size_t DispersionFormula::most_coefficients() const {
  constexpr std::array<size_t, 9> counts{17, 17, 17, 17, 11, 11, 6, 4, 6};
  return counts.at(number - 1);
}

double DispersionFormula::n_at(double wavelength) const {
  const FormulaTerms t(coefficients, wavelength);
  const double w = wavelength, w2 = w * w;
  const auto sellmeier = [&](size_t i) { return t.pole(i, w2, w2 - t.c(i + 1) * t.c(i + 1)); };
  const auto sellmeier_2 = [&](size_t i) { return t.pole(i, w2, w2 - t.c(i + 1)); };
  const auto general = [&](size_t i) {
    return t.pole(i, std::pow(w, t.c(i + 1)), w2 - std::pow(t.c(i + 2), t.c(i + 3)));
  };
  const auto gas = [&](size_t i) { return t.pole(i, 1, t.c(i + 1) - 1 / w2); };
  switch (number) {
    case 1:
      return std::sqrt(1 + t.c(1) + t.pairs_from(2, sellmeier));
    case 2:
      return std::sqrt(1 + t.c(1) + t.pairs_from(2, sellmeier_2));
    case 3:
      return std::sqrt(t.c(1) + t.powers_from(2));
    case 4:
      return std::sqrt(t.c(1) + general(2) + general(6) + t.powers_from(10));
    case 5:
      return t.c(1) + t.powers_from(2);
    case 6:
      return 1 + t.c(1) + t.pairs_from(2, gas);
    case 7: {
      const double d = w2 - 0.028;
      return t.c(1) + t.pole(2, 1, d) + t.pole(3, 1, d * d) + w2 * (t.c(4) + w2 * (t.c(5) + w2 * t.c(6)));
    }
    case 8: {
      const double ratio = t.c(1) + sellmeier_2(2) + t.c(4) * w2;  // (n^2 - 1) / (n^2 + 2)
      return std::sqrt((1 + 2 * ratio) / (1 - ratio));
    }
    case 9: {
      const double d = w - t.c(5);
      return std::sqrt(t.c(1) + t.pole(2, 1, w2 - t.c(3)) + t.pole(4, d, d * d + t.c(6)));
    }
    default:
      throw std::logic_error("no such dispersion formula");
  }
}

}  // namespace metavie
