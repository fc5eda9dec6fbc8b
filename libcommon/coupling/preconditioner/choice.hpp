#pragma once

#include "atoms/model.hpp"

/// Whether an array is worth a recursive factor, and how tight a one.
namespace metavie {

/// All that the choice depends on, which the plan knows too.
struct Scatterers {
  const Array& array;
  double wavenumber;
  std::function<Tensor(Index atom)> inverse_susceptibility;
};

/// Keeps a reference to `model`.
[[nodiscard]] Scatterers scatterers_of(const Model& model);

/// Unless it is `asked` for or against: where the array is flat, and would take many iterations without.
[[nodiscard]] bool wants_recursive_factor(const Scatterers& atoms, Preconditioner asked);

/// The least gain of one crossing for which a factor keeps a direction.
struct FactorGains {
  double of_atom = 0.6;  ///< This gain is only a bound, and mostly ten times the truth.
  float of_box = 0.15F;
};

/// These halve the iterations, for three times the factor's time and memory.
inline constexpr FactorGains tight_gains{0.3, 0.05F};
/// Whether that pays, and fits, where the usual factor has so many bytes on the largest rank.
[[nodiscard]] bool wants_tight_factor(Index incidences, double bytes);

}  // namespace metavie
