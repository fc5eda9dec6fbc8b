#pragma once

#include "geometry/placement.hpp"
#include "physics/source_map.hpp"
#include "platform/communicator.hpp"

namespace metavie {

/// A few point sources that stand for some functions of an atom, as seen from a distance.
struct Skeleton {
  Points points;
  Matrix strengths;  ///< A row for each point; columns run through the four components, then the functions.

  [[nodiscard]] Index functions() const { return strengths.cols() / source_components; }
  /// The strengths with one column for each function, and the rows that Green::fields() has as columns.
  [[nodiscard]] Eigen::Map<const Matrix> by_function() const {
    return with_rows(strengths, source_components * points.rows());
  }
};

/// Across a narrower gap, a skeleton takes so many points that a Galerkin block is no dearer.
[[nodiscard]] bool skeleton_can_reach(const Shape& shape, double gap, double tolerance);

/// Picks points by pivoted QR until the potentials of the functions, each weighted by its `importance`, are
/// reproduced to `tolerance` at `distance` from the shape, and so beyond it. All four components share the points.
/// `green` is seen from the atom's origin.
[[nodiscard]] Skeleton fit_skeleton(const Green& green, const Shape& shape, const SourceMap& functions,
                                    const Vector& importance, double distance, double tolerance);

[[nodiscard]] Skeleton place(Skeleton skeleton, const Atom& atom);

/// Collective. Gives every rank the skeleton that `owner` has.
void share_skeleton(const Communicator& world, Skeleton& skeleton, int owner);

/// The Galerkin block between the functions of two placed skeletons: a row for each function of `test`.
[[nodiscard]] ComplexMatrix skeleton_interaction(const Green& green, const Skeleton& test, const Skeleton& source);

}  // namespace metavie
