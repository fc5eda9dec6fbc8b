#include "input/materials.hpp"

#include <fmt/core.h>

namespace metavie {
namespace {

/// A medium has either key, and not both.
Complex permittivity_from_either_key(const Entry& medium) {
  const auto index = medium.find("index"), permittivity = medium.find("permittivity");
  if (index.has_value() == permittivity.has_value()) medium.refuse(R"(give one of "index" and "permittivity")");
  if (permittivity) return permittivity->complex();
  const Complex n = index->complex();
  if (n.real() < 0) index->refuse("the real part must not be negative in a non-magnetic medium");
  if (n.real() == 0 && n.imag() < 0) index->refuse("write a purely imaginary index with a positive sign");
  return n * n;
}

}  // namespace

Complex read_permittivity(const Entry& material) {
  material.allow_keys({"index", "permittivity", "gain"},
                      {"permittivity_tensor", "conductivity", "conductivity_tensor", "file", "unit"});
  const Complex permittivity = permittivity_from_either_key(material);
  const auto gain = material.find("gain");
  const bool gain_is_meant = gain && gain->boolean();
  if (permittivity.imag() < 0 && !gain_is_meant) {
    material.refuse(
        "a negative imaginary part means gain, as time dependence is exp(-i omega t); "
        R"(make it positive for loss, or add "gain": true)");
  }
  return permittivity;
}

void read_background(const Entry& background, Case& problem) {
  constexpr double negligible_k = 1e-5;
  background.allow_keys({"index", "permittivity"}, {"file", "unit"});
  const Complex index = std::sqrt(permittivity_from_either_key(background));
  if (std::abs(index.imag()) >= negligible_k) {
    background.refuse(fmt::format("must be lossless, but k = {:g}; give a real, positive index", index.imag()));
  }
  if (index.real() < negligible_k) background.refuse("the index must be greater than 0");
  if (index.imag() != 0) problem.notes.push_back(fmt::format("the background's k = {:g} is dropped", index.imag()));
  problem.background_index = index.real();
}

}  // namespace metavie
