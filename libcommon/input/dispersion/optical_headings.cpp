#include "input/dispersion/optical_headings.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <span>

namespace metavie {
namespace {

using HeadingWords = std::span<const std::string>;

/// With one word for epsilon, however it is written, and plain primes.
std::vector<std::string> optical_words(std::string heading) {
  if (heading.size() > 2 && heading.starts_with('\'') && heading.ends_with('\''))
    heading = heading.substr(1, heading.size() - 2);
  for (const char* letter : {"\u03F5", "\u025B", "\u0395", "\u2107", "\U0001D700", "\U0001D716"})
    replace_every(heading, letter, "ε");
  if (heading.find_first_of("\"") > 0 && heading.find("“") == std::string::npos &&
      heading.find("‘") == std::string::npos) {
    for (const auto& [mark, primes] : {std::pair("’", "'"), {"”", "''"}, {"\"", "''"}})
      replace_every(heading, mark, primes);
  }
  std::vector<std::string> words = heading_words(heading);
  for (std::string& word : words) {
    for (const char* name : {"varepsilon", "epsilon", "permittivity", "dielectric"}) replace_every(word, name, "eps");
  }
  std::erase_if(words, [](const std::string& word) {
    return is_among_words(word, {"part", "of", "relative", "unitless", "dimensionless", "function", "constant"});
  });
  return words;
}

/// "Re(eps)", "eps_real" and "ε'" all give "eps1".
std::string optical_constant_key(HeadingWords words) {
  std::string key, part;
  for (const std::string& word : words) {
    const bool is_real = is_among_words(word, {"re", "real"});
    if (is_real || is_among_words(word, {"im", "imag", "imaginary"})) {
      part.assign(1, is_real ? '1' : '2');
    } else {
      key += word;
    }
  }
  for (const auto& [spelling, plain] : {std::pair("indexrefraction", "refractiveindex"),
                                        {"epseps", "eps"},
                                        {"epsreal", "eps1"},
                                        {"epsimag", "eps2"},
                                        {"epsre", "eps1"},
                                        {"epsim", "eps2"},
                                        {"reeps", "eps1"},
                                        {"imeps", "eps2"}})
    replace_every(key, spelling, plain);
  return key + part;
}

OpticalRole role_of_constant(HeadingWords words, const TableColumn& column) {
  using enum OpticalRole;
  const std::string key = optical_constant_key(words);
  if (key == "index") return index;
  if (is_among_words(key, {"n", "n1", "nr", "index1", "refractiveindex", "refractiveindexn", "refractiveindex1"}))
    return n;
  // "n2" alone is the nonlinear index, or that of a second medium.
  if (key == "n2") return column.heading.find('2') == std::string::npos ? k : none;
  if (is_among_words(key, {"k", "kappa", "ni", "index2", "refractiveindex2", "extinction", "extinctioncoefficient",
                           "extinctioncoefficientk", "extinctioncoeff"})) {
    return k;
  }
  if (is_among_words(key, {"eps1", "e1", "epsr", "er", "epsr1", "er1", "eps11"})) return eps1;
  return is_among_words(key, {"eps2", "e2", "epsi", "ei", "epsr2", "er2", "eps22"}) ? eps2 : none;
}

/// Such a word makes it another quantity, or prose.
bool spoils_label(const std::string& word) {
  return micrometres_in_unit(word) ||
         is_among_words(word, {"err",   "error", "sigma", "std", "stdev", "delta", "d",      "uncertainty",
                               "group", "g",     "eff",   "min", "max",   "wave",  "vector", "n",
                               "k",     "the",   "and",   "is",  "vs",    "for",   "with",   "from"});
}

/// The longest run of words at either end that names a constant; the rest is the label.
OpticalHeading read_constant_heading(const TableColumn& column) {
  constexpr size_t most_words_of_label = 4;
  const std::vector<std::string> all = optical_words(column.heading);
  const HeadingWords words(all);
  for (size_t size = 0; size < words.size() && size <= most_words_of_label; ++size) {
    const size_t rest = words.size() - size;
    for (const auto& [name, label] :
         {std::pair(words.first(rest), words.last(size)), std::pair(words.last(rest), words.first(size))}) {
      const OpticalRole role = role_of_constant(name, column);
      if (role == OpticalRole::none || (role == OpticalRole::index && size > 0)) continue;
      if (std::ranges::none_of(label, spoils_label)) return {role, fmt::format("{}", fmt::join(label, " "))};
    }
  }
  return {};
}

}  // namespace

bool is_wavelength_name(std::string_view name) {
  return is_among_words(name, {"wl", "wvl", "lam", "lambda", "lambda0", "lambda_0", "wavelength", "wavelengths",
                               "wave_length", "vacuum_wavelength", "wavelength_lambda"});
}

OpticalHeading read_optical_heading(const TableColumn& column) {
  using enum OpticalRole;
  constexpr size_t longest_heading = 200;
  if (column.unit == "ev" || is_among_words(column.name, {"energy", "photon_energy"})) return {energy};
  if (is_wavelength_name(column.name) || (column.name.empty() && micrometres_in_unit(column.unit))) return {wavelength};
  if (column.name == "wavenumber" && is_among_words(column.unit, {"1_cm", "cm_1", "cm⁻¹"})) return {wavenumber};
  if (is_among_words(column.name, {"frequency", "freq", "omega", "wavenumber"})) return {other_spectrum};
  return column.heading.size() > longest_heading ? OpticalHeading{} : read_constant_heading(column);
}

}  // namespace metavie
