#pragma once

#include "platform/communicator.hpp"
#include "radiators.hpp"

namespace metavie {

/// The scattered field far away, E = f exp(ikr) / r. Its methods are collective, and sum over all ranks' atoms.
class FarField {
 public:
  /// Keeps references to `model` and `groups`.
  FarField(Communicator world, const Model& model, const std::vector<SolvedGroup>& groups, Index incidences,
           double tolerance);

  /// f, with a row for each unit vector; the columns run through x, y and z, then the incidences.
  [[nodiscard]] ComplexMatrix amplitudes(const Points& directions) const;
  /// The integral of |f|^2 over all directions, for each incidence.
  [[nodiscard]] Vector scattered_power() const;

 private:
  void add_group(ComplexMatrix& sum, const Points& directions, size_t group) const;
  [[nodiscard]] Vector power_over_directions(Index degree) const;
  [[nodiscard]] Vector power_over_pairs() const;

  Communicator world_;
  const Model& model_;
  const std::vector<SolvedGroup>& groups_;
  Index incidences_;
  double tolerance_;
  std::vector<Radiators> radiators_;
  std::vector<ComplexMatrix> currents_;  ///< For each group: atoms by (points, x y z, incidences).
};

/// Unit vectors on a grid of polar angles (slowest) and azimuths, in radians.
[[nodiscard]] Points direction_grid(const Vector& polar, const Vector& azimuth);

}  // namespace metavie
