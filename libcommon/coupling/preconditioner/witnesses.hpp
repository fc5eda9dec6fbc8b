#pragma once

#include "coupling/preconditioner/recursive_factor.hpp"
#include "geometry/placement.hpp"

/// The atoms by which the skeletons of the recursive factor's boxes are judged.
namespace metavie {

/// Within so many spacings of a box, every atom is its witness.
inline constexpr double near_witnesses = 1.6;

/// An atom outside a box that stands for some of what is there.
struct Witness {
  Index place = 0;
  double weight = 1;    ///< The root of the number of atoms that it stands for.
  double distance = 0;  ///< From the centres in the box, in the array's usual spacings.
};

class Witnesses {
 public:
  /// `atoms` has the atom at each place. Keeps a reference to `halves`.
  Witnesses(const Array& array, const Bisection& halves, const Indices& atoms);

  /// All the atoms of its patch that are near a box, and ever fewer of those farther away.
  [[nodiscard]] std::vector<Witness> of(Index depth, Index box) const;

 private:
  void add(std::vector<Witness>& found, const Bounds& around, Range inside, Index depth, Index box) const;

  const Bisection& halves_;
  std::vector<std::vector<Bounds>> bounds_;  ///< Of the centres, for each depth and box.
  double spacing_;
};

}  // namespace metavie
