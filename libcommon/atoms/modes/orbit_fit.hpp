#pragma once

#include "atoms/bodies/body.hpp"
#include "atoms/bodies/orbit_points.hpp"
#include "atoms/modes/skeleton.hpp"

/// Moves whatever an envelope holds onto its orbit points, sector by sector: (9) of docs/method.md.
namespace metavie {

/// Amplitudes have rows that run through the seeds, and then through the parts.
class OrbitFit {
 public:
  /// `green` is seen from the envelope's origin.
  OrbitFit(const Green& green, const Shape& envelope, Closeness closeness, Index highest_harmonic, double tolerance);

  [[nodiscard]] const Symmetry& symmetry() const { return points_.symmetry; }
  [[nodiscard]] Points points() const { return points_.symmetry.orbits(points_.seeds); }

  /// The amplitudes of a body's functions. The envelope's origin is `lift` above the body's.
  [[nodiscard]] std::vector<InSector> of(const Body& body, double lift) const;
  /// For by_part(): from the amplitudes of a fit for a narrower gap.
  [[nodiscard]] std::vector<Matrix> from(const OrbitFit& finer) const;
  /// Probes::fields() at a distance, of unit amplitudes in each of `sectors`, with the rows of all its copies.
  [[nodiscard]] std::vector<Matrix> fields(double distance, const Indices& sectors) const;

  /// The strengths on points(), as Skeleton::by_function() has them.
  [[nodiscard]] Matrix expanded(Index sector, Index copy, const Matrix& amplitudes) const;
  /// The transpose.
  [[nodiscard]] Matrix gathered(Index sector, Index copy, const Matrix& at_points) const;
  /// A skeleton on points(), on as few of them as its functions need, each weighted by its `importance`.
  [[nodiscard]] Skeleton ordered(const Skeleton& skeleton, const Vector& importance) const;

 private:
  /// With so many azimuths that its rings are smooth at `distance`.
  [[nodiscard]] Symmetry smooth_symmetry(const std::vector<Probes>& probes) const;
  /// As orbit_potentials(), with the rows of one host below those of another.
  [[nodiscard]] std::vector<Matrix> potentials_of(const Points& seeds) const;

  Green green_;
  Shape envelope_;
  double tolerance_;
  OrbitPoints points_;
  std::vector<Probes> probes_;
  Symmetry smooth_;
  std::vector<Matrix> inverses_;  ///< From the probes' potentials to the seeds, for each scalar sector.
};

}  // namespace metavie
