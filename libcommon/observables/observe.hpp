#pragma once

#include "atoms/model.hpp"
#include "observables/focus.hpp"
#include "platform/communicator.hpp"
#include "solver/solution.hpp"

/// The work of the tool postproc: all that a run reports of a solution.
namespace metavie {

/// Each is computed on its own, so that their balance is a check. Under a beam or a dipole they are powers, over the
/// irradiance of a unit wave in vacuum.
struct CrossSections {
  double extinction = 0;                      ///< From the work of the incident field on the currents.
  double absorption = 0;                      ///< From the loss in the volume.
  double scattering = 0;                      ///< From the far field.
  std::optional<double> scattering_upward{};  ///< Over a substrate; the rest crosses its surface downward.

  [[nodiscard]] double energy_balance() const { return (extinction - absorption - scattering) / extinction; }
};

struct BeamPowers {
  double incident = 0;
  /// The shares of it that leave on the far side of z = 0 and on its own.
  double transmitted = 0;
  double reflected = 0;
};

/// What one incidence gives. Each matrix has a row for each point or direction, and columns x, y and z.
struct Observation {
  CrossSections cross_sections;
  ComplexMatrix electric;
  ComplexMatrix magnetic;
  ComplexMatrix pattern;     ///< The far field's amplitude on the grid of pattern_angles(), azimuth fastest.
  ComplexMatrix amplitudes;  ///< The same in the case's own directions.
  Vector differential_cross_sections;
  Vector absorption_by_atom;
  double directivity = 0;
  Vec3 strongest_direction;
  std::optional<BeamPowers> beam;
  std::optional<double> purcell_factor;
  std::optional<Focus> focus;
  std::vector<ComplexMatrix> grids;  ///< For each, a row for each sample and the columns E and H.
};

struct PatternAngles {
  Vector polar;  ///< Degrees, as is the azimuth.
  Vector azimuth;
};

[[nodiscard]] PatternAngles pattern_angles(const FarFieldRequest& request);

/// Collective; every rank gets the whole result.
[[nodiscard]] std::vector<Observation> observe(const Communicator& world, const Case& problem, const Model& model,
                                               const Responses& responses, const Solution& solution);

}  // namespace metavie
