#pragma once

#include "input/focal_geometry.hpp"
#include "observables/plane_samples.hpp"

/// The light just beyond the atoms, beside that of an ideal lens.
namespace metavie {

/// Each matrix has a row for each sample of the exit plane, with x fastest, and the columns co and cross.
struct Wavefront {
  Vector x, y;
  double z = 0;
  Matrix amplitude;
  Matrix phase;        ///< Less its mean difference from the ideal.
  Vector ideal_phase;  ///< Of a spherical wave toward the point.
};

[[nodiscard]] Wavefront wavefront_of(const PlaneSamples& exit, const Passage& passage, const FocalGeometry& geometry,
                                     const Vec3& point);

/// The rms of phase less ideal phase over the aperture, in waves, for co and cross. It is weighted by intensity.
[[nodiscard]] Vec2 wavefront_errors(const Wavefront& wavefront, const Aperture& aperture);

/// |E|^2 at the point behind an ideal lens that passes a unit power in this `state`: Debye's integral, as
/// docs/figures.md has it.
[[nodiscard]] double ideal_intensity(const FocalGeometry& geometry, const Vec3& point, const Jones& state);

}  // namespace metavie
