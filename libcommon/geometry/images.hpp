#pragma once

#include "input/case.hpp"

/// The copies of a periodic cell's atoms.
namespace metavie {

struct AtomImage {
  Index atom = 0;
  Vec2 shift = Vec2::Zero();  ///< A site of the lattice, and not the origin.

  [[nodiscard]] Atom of(std::span<const Atom> atoms) const {
    return {atoms[atom].kind, atoms[atom].position + in_space(shift), atoms[atom].angle};
  }
};

/// All those whose position lies within `reach` of one of the `places`, seen from above.
[[nodiscard]] std::vector<AtomImage> images_near(const Lattice& lattice, std::span<const Atom> atoms,
                                                 const Points& places, double reach);
/// The same around the atoms themselves.
[[nodiscard]] std::vector<AtomImage> images_around(const Lattice& lattice, std::span<const Atom> atoms, double reach);

/// The farthest that any of an atom lies from its position, seen from above.
[[nodiscard]] double radius_about_axis(const Shape& shape);

}  // namespace metavie
