#pragma once

#include <vector>

#include "input/case.hpp"

/// Flat media, one above the other. Here and in the waves that cross them, permittivities and wavenumbers are in units
/// of the background's, and lengths are its radians.
namespace metavie {

/// Shorter waves, in a medium of a higher index, are too weak to matter beside it, and are left out.
inline constexpr double highest_surface_index = 12;

/// Its layers count as in input/faces.hpp. Those between the two half-spaces are its *films*.
struct Stack {
  std::vector<Complex> permittivities{1};
  std::vector<double> thicknesses{std::numeric_limits<double>::infinity()};
  /// The lateral wavenumbers of its guided waves and plasmons: see media/stack_poles.hpp.
  std::vector<Complex> poles{};

  [[nodiscard]] Index top() const { return std::ssize(permittivities) - 1; }
  [[nodiscard]] bool has_films() const { return top() > 1; }
  [[nodiscard]] bool is_film(Index layer) const { return layer > 0 && layer < top(); }
  [[nodiscard]] Complex index(Index layer) const { return std::sqrt(permittivities[layer]); }
  [[nodiscard]] bool is_clear(Index layer) const { return is_transparent(permittivities[layer]); }
  [[nodiscard]] bool has_lossy_films() const {
    return has_films() && !std::all_of(permittivities.begin() + 1, permittivities.end(), is_transparent);
  }
  /// Where its coefficients are singular: the branch points of the half-spaces, and the poles.
  [[nodiscard]] std::vector<Complex> singular_wavenumbers() const {
    std::vector<Complex> all{1, index(0)};
    all.insert(all.end(), poles.begin(), poles.end());
    return all;
  }
};

}  // namespace metavie
