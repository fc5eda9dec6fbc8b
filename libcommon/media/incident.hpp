#pragma once

#include <map>

#include "media/plane_wave.hpp"
#include "media/plane_wave_sum.hpp"

/// E_incident of (1) in docs/method.md, for all of a case's incidences.
namespace metavie {

/// Of waves from one height. Its amplitudes are E and H.
[[nodiscard]] PlaneWaveSum sum_of(const Green& green, const std::vector<PlaneWave>& waves);

/// A beam with no atoms. The amplitudes are E and H, and powers are over a unit wave's irradiance in the background.
struct Beam {
  /// By layer, for both half-spaces and any film that its region reaches. A film has a sum for each face.
  std::map<Index, std::vector<PlaneWaveSum>> in_layers;
  PlaneWaveSum arriving;  ///< As it would be with no surface to meet.
  double power = 0;
  double upward_power = 0;  ///< What leaves of it, to either side.
  double downward_power = 0;
};

/// The field with no atoms: each source's, with what a bare stack reflects and transmits of it.
class IncidentField {
 public:
  /// Beams are right to about `tolerance` within `region`.
  IncidentField(const Green& green, std::vector<Incidence> incidences, const Bounds& region = {},
                double tolerance = 1e-4);

  [[nodiscard]] Index count() const { return std::ssize(incidences_); }
  [[nodiscard]] const std::vector<Incidence>& incidences() const { return incidences_; }
  [[nodiscard]] double tolerance() const { return tolerance_; }
  [[nodiscard]] const std::map<Index, Beam>& beams() const { return beams_; }

  /// A row for each point; the columns run through E and H, then the incidences.
  [[nodiscard]] ComplexMatrix fields(const Points& points) const;
  /// The same with the beams left 0, for a caller that has a quicker way to them.
  [[nodiscard]] ComplexMatrix fields_but_for_beams(const Points& points) const;
  /// E and H of what the faces reflect and transmit of a dipole.
  [[nodiscard]] ComplexMatrix echo_fields(Index dipole, const Points& points) const;
  /// E at a dipole, of what the faces reflect of it.
  [[nodiscard]] ComplexVec3 reflected_onto(Index dipole) const;

  /// The plane waves in a layer, each with the incidence that it is a part of.
  [[nodiscard]] const std::vector<PlaneWave>& plane_waves(Index layer) const { return plane_waves_[layer]; }
  /// All those of one plane wave or beam.
  [[nodiscard]] const std::vector<PlaneWaveSum>& waves_in(Index layer, Index incidence) const {
    return beams_.contains(incidence) ? beams_.at(incidence).in_layers.at(layer)
                                      : plane_wave_sums_.at({layer, incidence});
  }

 private:
  Green green_;
  Green for_dipoles_;
  std::vector<Incidence> incidences_;
  double tolerance_;
  std::vector<std::vector<PlaneWave>> plane_waves_;
  std::map<std::pair<Index, Index>, std::vector<PlaneWaveSum>> plane_wave_sums_;  ///< In the hosts.
  std::map<Index, Beam> beams_;
};

}  // namespace metavie
