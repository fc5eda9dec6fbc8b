#pragma once

#include "atoms/bodies/probes.hpp"
#include "input/shape.hpp"

/// Where the points lie that stand for whatever an envelope holds, and the probes that judge them. The envelope is a
/// solid sphere or cylinder, which has turns, or a box, which has mirrors.
namespace metavie {

/// A partner's surface may come as close as `gap`, and its sources as `distance`.
struct Closeness {
  double gap = 0;
  double distance = 0;
};

struct OrbitPoints {
  Symmetry symmetry;
  Points seeds;
};

/// A source is known to be in its layer by its height alone, so it must not lie on a face of `layer`.
void keep_off_faces(std::span<Vec3> points, const Shape& shape, HeightRange layer);

/// The highest harmonic above `tolerance` in the field of sources within `radius` of an axis, at `distance` beyond it.
[[nodiscard]] Index harmonics_seen(double wavenumber, double radius, double distance, double tolerance);

/// Enough to reproduce, to `tolerance`, the potentials of sources with harmonics up to `highest_harmonic`.
[[nodiscard]] OrbitPoints orbit_points(const Green& green, const Shape& envelope, Closeness closeness,
                                       Index highest_harmonic, double tolerance);

/// For each host. Here and above, `green` is seen from the envelope's origin.
[[nodiscard]] std::vector<Probes> probes_around(const Green& green, const Shape& envelope, double distance,
                                                double tolerance);

/// Across a narrower gap, the points are so many that a Galerkin block is no dearer.
[[nodiscard]] bool orbits_can_reach(double wavenumber, const Shape& envelope, Closeness closeness, double tolerance);

}  // namespace metavie
