#pragma once

#include "atoms/common_offsets.hpp"
#include "solver/currents.hpp"

/// One rank's solved atoms as everything far from them sees them, and the powers that they take.
namespace metavie {

/// Some atoms of one family as a few point sources each, right from the near zone on.
struct Radiators {
  PlacedPoints placed;
  Indices places;          ///< In the solution.
  bool from_modes = true;  ///< Or else from all their unknowns.
  /// In the array's axes. The rows are the columns of Green::fields(); the columns run through the incidences, then the
  /// atoms.
  ComplexMatrix strengths;

  [[nodiscard]] Index size() const { return std::ssize(places); }
  [[nodiscard]] Index incidences() const { return strengths.cols() / size(); }
  [[nodiscard]] auto strengths_of(Index i) const { return strengths.middleCols(i * incidences(), incidences()); }
  [[nodiscard]] Points points_of(Index i) const { return place(placed.points, placed.poses[i]); }
};

/// Powers are over the irradiance of a unit wave in the background. Each has a column for each incidence.
struct SolvedAtoms {
  std::vector<Radiators> radiators;
  Matrix extinct;   ///< k Im of the integral of conj(E_incident) . P, over all these atoms.
  Matrix absorbed;  ///< A row for each atom of the array; those of other ranks are 0.
  Matrix emitted;   ///< Against each atom's own field; 0 unless the medium hides power.
};

/// With a `tolerance` above 0, the radiators have only as many of their points as that needs.
[[nodiscard]] SolvedAtoms solved_atoms(const Model& model, const Responses& responses, const Solution& solution,
                                       const IncidentField& incident, Currents& currents, double tolerance = 0);

}  // namespace metavie
