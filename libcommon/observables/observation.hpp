#pragma once

#include <memory>
#include "observables/focal_plane.hpp"
#include "observables/focus.hpp"
#include "observables/score.hpp"

/// All that a run reports of one incidence, as plain data.
namespace metavie {

/// Each is computed on its own, so that their balance is a check. Under a beam or a dipole they are powers, over the
/// irradiance of a unit wave in vacuum.
struct CrossSections {
  double extinction = 0;  ///< From the work of the incident field on the currents.
  double absorption = 0;  ///< From the loss in the volume.
  double scattering = 0;  ///< From the far field.
  /// In a stack, where the scattering goes: through each outer face; and with layers, along them and into them.
  std::vector<std::pair<const char*, double>> parts{};

  [[nodiscard]] double energy_balance() const { return (extinction - absorption - scattering) / extinction; }
};

struct BeamPowers {
  double incident = 0;
  /// The shares of it that go far away, on the far side and on its own.
  double transmitted = 0;
  double reflected = 0;
  std::optional<double> absorbed_in_layers{};  ///< The share that they and an opaque substrate take.
  std::optional<double> guided{};
};

struct DiffractionOrder {
  Eigen::Vector2<Index> order;
  bool is_transmitted = true;
  Vec3 direction;
  ComplexVec3 field;  ///< E at the origin, with what the bare stack sends there.
  double flux = 0;    ///< Its share of the incident power, if that had the size 1.

  [[nodiscard]] double efficiency() const { return flux * field.squaredNorm(); }
};

/// Where the incident power goes in a periodic array. Each share is computed on its own.
struct CellShares {
  std::vector<DiffractionOrder> orders;
  double transmitted = 0;
  double reflected = 0;
  double absorbed = 0;
  double absorbed_in_layers = 0;
};

/// What one incidence gives. Each matrix has a row for each point or direction, and columns x, y and z.
struct Observation {
  CrossSections cross_sections;
  std::optional<CellShares> cell;  ///< It takes the place of the cross sections and of the far field.
  Vector absorption_by_atom;
  std::optional<BeamPowers> beam;
  std::optional<double> purcell_factor;
  std::optional<RunScore> objective;
  Analyser analyser;

  ComplexMatrix electric;
  ComplexMatrix magnetic;
  Vector incident_amplitudes;        ///< At the same points: 1, or the size of a dipole's own field there.
  std::vector<ComplexMatrix> grids;  ///< For each, a row for each sample and the columns E and H.
  std::optional<Focus> focus;
  std::vector<FocalPlane> focal_planes;

  ComplexMatrix pattern;     ///< The far field's amplitude on the grid of pattern_angles(), azimuth fastest.
  ComplexMatrix amplitudes;  ///< The same in the case's own directions.
  Vector differential_cross_sections;
  double rms_amplitude = 0;  ///< Over all directions.
  double directivity = 0;
  Vec3 strongest_direction = Vec3::UnitZ();
  bool saw_every_lobe = true;

  /// The same two with a beam's own far field; empty under other sources.
  ComplexMatrix total_pattern, total_amplitudes;
  /// The total's co and cross amplitudes; empty unless the case names a polarisation.
  ComplexMatrix pattern_parts, amplitude_parts;
  PartRows total_intensities;  ///< The total's power per solid angle, in the case's own directions.
  std::vector<Parts> cone_powers;
  double far_power = 0;  ///< The total's, over all directions.

  /// The focus, the planes, the cones and the points, if the atoms of a phase layout were as their table has them.
  std::shared_ptr<const Observation> by_unit_cells;

  [[nodiscard]] double energy_balance() const {
    return cell ? 1 - cell->transmitted - cell->reflected - cell->absorbed - cell->absorbed_in_layers
                : cross_sections.energy_balance();
  }
  /// What a cone's share is a share of.
  [[nodiscard]] double whole_of_cones() const { return beam ? beam->incident : far_power; }
};

struct PatternAngles {
  Vector polar;  ///< Degrees, as is the azimuth.
  Vector azimuth;
};

[[nodiscard]] PatternAngles pattern_angles(const FarFieldRequest& request);

}  // namespace metavie
