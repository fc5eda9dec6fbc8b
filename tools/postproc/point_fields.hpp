#pragma once

#include "physics/incident.hpp"
#include "platform/communicator.hpp"
#include "radiators.hpp"

namespace metavie {

/// The total E and H at points, inside atoms and the substrate too: the rows of Green::fields(), and a column for each
/// incidence. Collective; each rank adds the field of its own atoms.
[[nodiscard]] ComplexMatrix point_fields(const Communicator& world, const Model& model,
                                         const std::vector<SolvedGroup>& groups, const IncidentField& incident,
                                         const Points& points, double tolerance);

}  // namespace metavie
