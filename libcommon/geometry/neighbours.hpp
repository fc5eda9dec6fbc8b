#pragma once

#include <optional>
#include <utility>
#include <vector>

#include "geometry/gap.hpp"
#include "input/case.hpp"

/// Searches for each atom's nearest neighbours.
namespace metavie {

/// The atoms of a Case or of an Array. It holds references.
struct PlacedShapes {
  const std::vector<Shape>& shapes;
  const std::vector<Kind>& kinds;
  const std::vector<Atom>& atoms;
  const Scenes& scenes;

  template <class Whole>
  PlacedShapes(const Whole& whole)  // NOLINT(google-explicit-constructor)
      : shapes(whole.shapes), kinds(whole.kinds), atoms(whole.atoms), scenes(whole.scenes) {}
};

/// It is of the same scene. In a periodic one it may be an image, and the atom's own too.
struct Neighbour {
  Index atom = -1;
  double gap = 0;
  Vec2 shift = Vec2::Zero();  ///< Of an image.
};

/// For each atom, the one whose surface is nearest, among those with at least `least_share` of its radius. A lone atom
/// gets {-1, infinity}. Costs O(N log N).
[[nodiscard]] std::vector<Neighbour> nearest_neighbours(const PlacedShapes& placed, double least_share = 0);

/// The first atom that touches or overlaps another, with its nearest neighbour. Costs O(N log N) even where all
/// atoms coincide.
[[nodiscard]] std::optional<std::pair<Index, Neighbour>> first_contact(const PlacedShapes& placed);

/// Every pair whose gap may be below `distance`, once; with no gap filled in.
[[nodiscard]] std::vector<std::pair<Index, Neighbour>> pairs_within(const PlacedShapes& placed, double distance);

/// For each solid sphere, the least radius among itself and the atoms within about its radius of it. It is 0 for any
/// other atom, and for a sphere that has one so near.
[[nodiscard]] std::vector<double> smallest_balls_near(const PlacedShapes& placed);

}  // namespace metavie
