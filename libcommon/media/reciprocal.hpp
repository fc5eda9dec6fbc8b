#pragma once

#include "media/bloch.hpp"
#include "media/green.hpp"

/// By reciprocity, each linear figure of the atoms' field is the work of some source's field on their currents, v'^T x.
/// These are those sources: (D1) of docs/optimization.md. No weight is conjugated.
namespace metavie {

/// For `weights` . E at a point.
[[nodiscard]] Incidence source_of_point(const Green& green, const Vec3& point, const ComplexVec3& weights);

/// For a sum over the far field's f, with a row of weights for each direction.
[[nodiscard]] Incidence source_of_directions(const Green& green, const Points& directions,
                                             const ComplexMatrix& weights);

/// For a sum over the E of orders that leave a cell of this area, with a row of weights for each.
[[nodiscard]] Incidence source_of_orders(const Green& green, double area, const Points& directions,
                                         const ComplexMatrix& weights);

/// Points beyond the atoms and the faces, all on one side, with a row of weights on E and H for each.
struct WeightedPoints {
  Points points;
  ComplexMatrix weights;
};

/// For the sum over them, within the box of the `atoms`.
[[nodiscard]] Incidence source_of_points(const Green& green, const WeightedPoints& beyond, const Bounds& atoms,
                                         double tolerance);

/// The same in a periodic array, whose light has the Bloch vector `bloch`.
[[nodiscard]] Incidence source_of_points(const Green& green, const WeightedPoints& beyond, const Bounds& atoms,
                                         double tolerance, const Lattice& lattice, const Vec2& bloch);

}  // namespace metavie
