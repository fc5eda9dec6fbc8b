#pragma once

#include "geometry/neighbours.hpp"
#include "geometry/placement.hpp"
#include "geometry/sizes.hpp"

/// An array as a function of its design's variables. Values have a row for each variable and a column for each atom.
namespace metavie {

/// It is 0 for a size that an atom's shape does not have.
[[nodiscard]] Matrix values_of(const Design& design, const PlacedShapes& placed);

/// A shape with one atom's values, which may leave it no valid one; and then why, with the mend.
struct Resized {
  Shape shape;
  std::string fault{};
};
[[nodiscard]] Resized resized(const Design& design, const Shape& shape, const Vector& values);

/// How far an atom at the height `z` rises as it changes from one shape to the other: one that rests on a face goes on
/// doing so.
[[nodiscard]] double rise_between(const Faces& faces, const Shape& from, const Shape& to, double z);

/// The gaps stay as they were.
[[nodiscard]] Array varied(const Array& array, const Faces& faces, const Design& design, const Matrix& values);

/// The sizes' combinations of ends, for one atom.
[[nodiscard]] std::vector<Vector> corners_of(const Design& design, const Room& room, Index atom);

/// The atoms where they stand, each as large as its room lets it be.
struct Hulls {
  Array array;
  std::vector<Sizes> least;  ///< Of each of its kinds.
  std::vector<Sizes> most;
};
/// The kinds must be split by height.
[[nodiscard]] Hulls hulls_of(const Array& array, const Faces& faces, const Design& design, const Room& room);

/// What a gradient needs of its families: a hair's breadth about the present sizes.
[[nodiscard]] Room room_about(const Design& design, const Matrix& values);
inline constexpr double size_step_share = 1e-4;

}  // namespace metavie
