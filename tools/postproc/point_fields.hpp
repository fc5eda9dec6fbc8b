#pragma once

#include "platform/communicator.hpp"
#include "radiators.hpp"

namespace metavie {

/// The total E and H at the case's points, inside atoms too: the rows of Green::fields(), and a column for each
/// incidence. Collective; each rank adds the field of its own atoms.
[[nodiscard]] ComplexMatrix point_fields(const Communicator& world, const Case& problem, const Model& model,
                                         const std::vector<SolvedGroup>& groups, double tolerance);

}  // namespace metavie
