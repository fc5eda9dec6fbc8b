#pragma once

#include <memory>

#include "platform/communicator.hpp"
#include "radiators.hpp"

namespace metavie {

/// The scattered field far away, E = f exp(ikr) / r, with the k of the medium there. Its methods are collective, and
/// sum over all ranks' atoms.
class FarField {
 public:
  virtual ~FarField() = default;

  /// f, with a row for each unit vector; the columns run through x, y and z, then the incidences.
  [[nodiscard]] virtual ComplexMatrix amplitudes(const Points& directions) const = 0;
  /// The power that arrives far away, over the irradiance of a unit wave in the background. It has a row for each
  /// incidence, and one column, or two over a substrate: upward and downward.
  [[nodiscard]] virtual Matrix powers() const = 0;
};

/// Both keep references to `model` and `groups`. Within an opaque substrate f is 0.
[[nodiscard]] std::unique_ptr<FarField> free_far_field(Communicator world, const Model& model,
                                                       const std::vector<SolvedGroup>& groups, Index incidences,
                                                       double tolerance);
[[nodiscard]] std::unique_ptr<FarField> half_space_far_field(Communicator world, const Model& model,
                                                             const std::vector<SolvedGroup>& groups, Index incidences,
                                                             double tolerance);

/// Unit vectors on a grid of polar angles (slowest) and azimuths, in radians.
[[nodiscard]] Points direction_grid(const Vector& polar, const Vector& azimuth);

}  // namespace metavie
