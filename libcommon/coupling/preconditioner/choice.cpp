#include "coupling/preconditioner/choice.hpp"

#include <algorithm>

namespace metavie {
namespace {

/// Whether most atoms, and at least `fewest`, scatter strongly and have at most this share of loss.
bool mostly_strong(const Scatterers& atoms, Index fewest, double most_loss) {
  const Array& array = atoms.array;
  const Index count = std::ranges::count_if(indices_of({0, std::ssize(array.atoms)}), [&](Index atom) {
    const Complex chi = 3.0 / atoms.inverse_susceptibility(atom).trace();
    // The phase that a wave gains across the atom, over the background's.
    const double strength =
        atoms.wavenumber * std::cbrt(array.shape_of(array.atoms[atom]).volume) * (std::sqrt(std::abs(chi + 1.0)) - 1);
    return std::abs(chi.imag()) <= most_loss * std::abs(chi) && strength > 0.7;
  });
  return count >= fewest && 2 * count > std::ssize(array.atoms);
}

bool is_flat(const Array& array) {
  Bounds centres;
  double tallest = 0;
  for (const Atom& atom : array.atoms) {
    centres.extend(array.centre_of(atom));
    tallest = std::max(tallest, 2 * array.shape_of(atom).radius);
  }
  return centres.sizes().minCoeff() < 3 * tallest;
}

}  // namespace

Scatterers scatterers_of(const Model& model) {
  return {model.array, model.green->host_wavenumber(),
          [&model](Index atom) -> Tensor { return model.family_of(atom).inverse_contrast().leading(); }};
}

bool wants_recursive_factor(const Scatterers& atoms, Preconditioner asked) {
  if (asked != Preconditioner::automatic) return asked == Preconditioner::recursive && atoms.array.atoms.size() > 1;
  // Strong and nearly lossless scatterers pass light on sideways without end.
  return is_flat(atoms.array) && (mostly_strong(atoms, 12, 0.03) || mostly_strong(atoms, 400, 0.3));
}

bool wants_tight_factor(Index incidences, double bytes) {
  return incidences >= 16 && bytes <= 5e8;
}

}  // namespace metavie
