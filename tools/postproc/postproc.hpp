#pragma once

#include "operator/operator.hpp"
#include "operator/solution.hpp"
#include "physics/atom_model.hpp"
#include "platform/communicator.hpp"

namespace metavie {

/// Each is computed on its own, so that their balance is a check.
struct CrossSections {
  double extinction = 0;                      ///< From the work of the incident field on the currents.
  double absorption = 0;                      ///< From the loss in the volume.
  double scattering = 0;                      ///< From the far field.
  std::optional<double> scattering_upward{};  ///< Over a substrate; the rest crosses its surface downward.

  [[nodiscard]] double energy_balance() const { return (extinction - absorption - scattering) / extinction; }
};

/// What one incidence gives. Each matrix has a row for each point or direction, and columns x, y and z.
struct Observation {
  CrossSections cross_sections;
  double error_estimate = 0;
  ComplexMatrix electric;
  ComplexMatrix magnetic;
  ComplexMatrix pattern;     ///< The far field's amplitude on the grid of pattern_angles(), azimuth fastest.
  ComplexMatrix amplitudes;  ///< The same in the case's own directions.
  Vector differential_cross_sections;
};

struct PatternAngles {
  Vector polar;  ///< Degrees, as is the azimuth.
  Vector azimuth;
};

[[nodiscard]] PatternAngles pattern_angles(const FarFieldRequest& request);

/// Collective; every rank gets the whole result.
[[nodiscard]] std::vector<Observation> observe(const Communicator& world, const Case& problem, const Model& model,
                                               const Solution& solution, const SelfBlockSource& self_block);

}  // namespace metavie
