#pragma once

#include <array>

#include "galerkin/revolution/meridian_recipe.hpp"
#include "geometry/quadrature.hpp"

/// The cells of a body's section in the half plane of (rho, z). Only this file and the recipe know which solid it is.
namespace metavie {

/// A tensor rule on the unit square. The first axis runs fastest.
using SquareRule = std::array<Rule, 2>;
/// A row (rho, z) for each point.
using MeridianPoints = Eigen::Array<double, Eigen::Dynamic, 2>;

/// A map from the unit square, with a positive determinant: a rectangle in (rho, z), or in the distance from the origin
/// and the angle from -z. A side of a cell is a patch with no width. Leaning walls make a rectangle a trapezoid, whose
/// `low` and `high` rho are those of its base.
struct Patch {
  Vec2 low = Vec2::Zero();
  Vec2 high = Vec2::Zero();
  bool is_polar = false;
  Vec2 lean = Vec2::Zero();  ///< What the low and the high rho gain up to the top.
  Index part = 0;            ///< Of the atom.

  [[nodiscard]] Patch side(Index axis, Index end) const;
  [[nodiscard]] bool extends_along(Index axis) const { return high[axis] > low[axis]; }

  [[nodiscard]] MeridianPoints points(const SquareRule& rule) const;
  /// The derivative of the map along each axis.
  [[nodiscard]] std::array<MeridianPoints, 2> tangents(const SquareRule& rule) const;
  /// The inverse of the map, for a cell.
  [[nodiscard]] Vec2 parameters_of(const Vec2& point) const;
  /// The greatest length along each axis.
  [[nodiscard]] Vec2 lengths() const;
  /// Along each axis that the patch has, the complex parameter nearest to [0, 1] at which the distance from `point`
  /// vanishes. It stays `blur` times the patch's least length off the real axis.
  [[nodiscard]] std::array<Complex, 2> singularities(const Vec2& point, double blur) const;
  /// The same for the worst of all points that are `distance` away.
  [[nodiscard]] std::array<Complex, 2> singularities_at(double distance) const;
};

/// What lies beyond a side of the section.
enum class Border { surface, axis, centre };

/// The cells of one part: a grid, whose first axis runs fastest.
struct MeridianBlock {
  Index first_cell = 0;
  std::array<Index, 2> counts{};
  std::array<std::array<Border, 2>, 2> borders{};  ///< By axis and end. An interface is a surface of both its parts.

  [[nodiscard]] Range cells() const { return {first_cell, first_cell + counts[0] * counts[1]}; }
  /// A cell's number along each axis.
  [[nodiscard]] std::array<Index, 2> place_of(Index cell) const {
    return {(cell - first_cell) % counts[0], (cell - first_cell) / counts[0]};
  }
  [[nodiscard]] bool touches_axis() const { return borders[0][0] == Border::axis || borders[1][0] == Border::axis; }
};

/// A ball or a cylinder as it is built.
struct RevolvedSolid {
  Solid solid;
  Build build{};
  Indices left_out{};  ///< Parts that have no cells.
};

struct MeridianSection {
  MeridianSection(const RevolvedSolid& body, const MeridianRecipe& recipe);

  [[nodiscard]] const MeridianBlock& block_of(Index cell) const;
  /// The least distance from a cell to the surface of its part.
  [[nodiscard]] double depth_of(Index cell) const;

  std::vector<MeridianBlock> blocks;
  std::vector<Patch> cells;
  double radius = 0;  ///< The greatest rho.
  double size = 0;    ///< A geometric mean of the outer sizes, in proportion to the cube root of the volume.
};

/// A solid of the same sort whose sizes depend on the recipe alone, and make its widest cell about square.
[[nodiscard]] RevolvedSolid reference_solid(RevolvedSolid body, const MeridianRecipe& recipe);

}  // namespace metavie
