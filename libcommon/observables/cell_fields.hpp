#pragma once

#include "observables/cell_waves.hpp"

/// The total field of a periodic array at any points: (P4) of docs/periodic.md.
namespace metavie {

/// Collective. The incidences are the solution's, and have one Bloch vector. There is a row for each point; the columns
/// run through E and H, then the incidences.
[[nodiscard]] ComplexMatrix cell_fields(const Communicator& world, const Model& cell, const Responses& responses,
                                        const Solution& solution, const std::vector<Incidence>& incidences,
                                        const Points& points, double tolerance);

}  // namespace metavie
