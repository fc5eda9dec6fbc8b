#pragma once

#include "far_field.hpp"
#include "physics/incident.hpp"

/// Powers here are over the irradiance of a unit wave in the background. All is collective.
namespace metavie {

/// For each incidence, k Im of the integral of conj(E_incident) . P.
[[nodiscard]] Vector extinct_power(const Communicator& world, const Model& model, const Solution& solution,
                                   const IncidentField& incident);

/// A row for each atom, in the array's order, and a column for each incidence.
[[nodiscard]] Matrix absorbed_by_atom(const Communicator& world, const Model& model,
                                      const std::vector<SolvedGroup>& groups, Index incidences);

/// What the atoms' field adds to the power that a beam carries upward, by interfering with it.
[[nodiscard]] double upward_interference(const Green& green, const FarField& far, const Beam& beam, Index incidence);

/// Looks closer around the peaks that `power` has seen, for a pattern whose lobes are `width` radians or wider.
void refine_peaks(FarPower& power, const Green& green, const FarField& far, double width);

}  // namespace metavie
