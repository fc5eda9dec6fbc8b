#pragma once

#include <functional>

#include "input/case.hpp"

/// Quadrature over the directions in a cone, for a far field whose lobes may be narrow. It goes by rings about the z
/// axis, since a substrate puts kinks in the field along such rings.
namespace metavie {

/// A range of polar angles and one of azimuths, in radians.
struct SkyPatch {
  double lowest = 0;
  double highest = pi;
  double azimuth = 0;  ///< The middle one.
  double half_width = pi;
};

/// What an integrand's detail follows from. Lengths are in radians of the background's wave.
struct SkyDetail {
  double width = 0;        ///< The longest lateral distance between two sources whose fields it multiplies.
  double height = 0;       ///< The same along z, with their images.
  double index_below = 1;  ///< The substrate's, over the background's; 0 if no light goes down.
  double tolerance = 1e-4;
};

using RingVisitor = std::function<void(const Points& directions, const Vector& solid_angles)>;

/// Visits the nodes of a rule for the directions that lie in both the cone and the patch.
void for_each_ring(const ConeRequest& cone, const SkyPatch& patch, const SkyDetail& detail, const RingVisitor& visit);

}  // namespace metavie
