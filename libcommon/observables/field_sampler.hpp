#pragma once

#include <list>

#include "media/incident.hpp"
#include "observables/atom_fields.hpp"
#include "observables/outgoing_waves.hpp"

namespace metavie {

/// The total E and H within one region, inside atoms and layers too. Well above and below the atoms it sums
/// their plane waves, where that is the cheaper way; elsewhere it sums the atoms. Its methods are collective, and give
/// every rank a row for each point, with columns that run through E and H, then the incidences.
class FieldSampler {
 public:
  /// What leaves is the total, less each source's light where it is still on its way to the atoms. What travels is that
  /// without the atoms' evanescent waves; its region is a plane just beyond their top or their bottom.
  enum class Light { total, leaving, travelling };

  /// This rank's share of waves that stand for the atoms' within a region.
  using StandIn = std::function<PlaneWaveSum(const Bounds& region)>;

  /// Keeps references to `model` and `atoms`. It expects to be asked for about so many `samples`.
  FieldSampler(Communicator world, const Model& model, AtomFields& atoms, const std::vector<Incidence>& incidences,
               const Bounds& region, Index samples, double tolerance, Light light = Light::total,
               const StandIn& stand_in = {});

  FieldSampler(const FieldSampler&) = delete;
  FieldSampler& operator=(const FieldSampler&) = delete;

  [[nodiscard]] const IncidentField& incident() const { return incident_; }
  /// `further` is empty, or this rank's share of a field from sources elsewhere.
  [[nodiscard]] ComplexMatrix at(const Points& points, const ComplexMatrix& further = {}) const;
  [[nodiscard]] ComplexMatrix on(const Grid& grid) const;

 private:
  /// Waves that hold between two heights, for the incidences from `first` on.
  struct Zone {
    double lowest = 0;
    double highest = 0;
    const PlaneWaveSum* waves = nullptr;
    Index first = 0;
    bool is_scattered = false;  ///< Then each rank has only its share of the waves.

    [[nodiscard]] bool holds(double z) const { return lowest <= z && z <= highest; }
  };

  void add_scattered_zones(const Bounds& region, Index samples);
  void add_travelling_zone(const Bounds& region);
  void add_beam_zone(const Zone& zone);
  /// Whether this incidence's light has yet to reach the atoms at the height z, and is to be left out there.
  [[nodiscard]] bool is_before_atoms(Index incidence, double z) const;
  /// Whether it is a dipole so near the atoms that its evanescent waves are left out with theirs.
  [[nodiscard]] bool has_joined_atoms(Index incidence) const;
  /// Whether a wave with this k_z is on its way back from the stack.
  [[nodiscard]] bool is_reflected(Index incidence, double kz) const;
  /// Of plane waves and dipoles.
  [[nodiscard]] ComplexMatrix simple_sources_at(const Points& points) const;
  [[nodiscard]] std::vector<bool> left_to_atoms(const Points& points) const;
  /// This rank's share of the incident field and of the atoms' plane waves.
  [[nodiscard]] ComplexMatrix waves_at(const Points& points) const;
  void add_by_planes(ComplexMatrix& sum, const Grid& grid, const Zone& zone) const;
  [[nodiscard]] ComplexMatrix waves_on(const Grid& grid, Index level_axis, const Points& points) const;

  Communicator world_;
  const Model& model_;
  AtomFields& atoms_;
  IncidentField incident_;
  double tolerance_;
  Light light_;
  Bounds array_;
  std::list<PlaneWaveSum> reflections_;  ///< Of beams.
  std::array<PlaneWaveSum, 2> outgoing_;
  std::vector<Zone> zones_;
};

}  // namespace metavie
