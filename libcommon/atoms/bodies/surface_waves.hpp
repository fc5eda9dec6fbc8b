#pragma once

#include "galerkin/source_map.hpp"
#include "media/plane_wave.hpp"

/// A stack carries short waves along its faces. They are evanescent in the host, so an atom's own field shows nothing
/// of them from afar, and whatever stands for the atom must be fitted to them too.
namespace metavie {

/// Waves of one lateral wavenumber, which decay away from a face of the host.
struct SurfaceRing {
  double lateral = 0;
  Complex kz;
  double face = 0;
  Index directions = 0;  ///< So many in half a turn tell all that the shape can hold.
};
/// Up to the shortest that reaches the shape. In all three, `green` has one host.
[[nodiscard]] std::vector<SurfaceRing> surface_rings(const Green& green, const Shape& shape);

/// Scalar waves, as rows beside those of the direct wave at targets at `distance` from the shape.
[[nodiscard]] Matrix surface_potentials(const Green& green, const Shape& shape, double distance, const Points& sources);

/// Electric fields on the functions, as rows beside the real and imaginary parts of fields_of() at that distance.
[[nodiscard]] Matrix surface_fields(const Green& green, const Shape& shape, double distance, const SourceMap& sources);

}  // namespace metavie
