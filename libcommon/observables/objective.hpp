#pragma once

#include "atoms/model.hpp"
#include "atoms/responses/response.hpp"
#include "observables/score.hpp"
#include "platform/communicator.hpp"
#include "solver/solution.hpp"

namespace metavie {

/// Collective. One for each target of the case's objective and each of the solution's incidences that it counts in, by
/// rising incidence. They get their sources only if those are wanted.
[[nodiscard]] std::vector<Score> score_targets(const Communicator& world, const Case& problem, const Model& model,
                                               const Responses& responses, const Solution& solution, bool with_sources);

}  // namespace metavie
