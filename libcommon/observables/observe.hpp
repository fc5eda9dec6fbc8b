#pragma once

#include "atoms/model.hpp"
#include "atoms/responses/response.hpp"
#include "observables/observation.hpp"
#include "platform/communicator.hpp"
#include "solver/solution.hpp"

/// The work of the tool postproc: all that a run reports of a solution.
namespace metavie {

/// Collective; every rank gets the whole result. `beside` is what this returned for nearly the same solution. With it,
/// only the figures are found, as cheaply as may be: no pattern, directivity, grids or pictures, and each focus is
/// followed from where it was.
[[nodiscard]] std::vector<Observation> observe(const Communicator& world, const Case& problem, const Model& model,
                                               const Responses& responses, const Solution& solution,
                                               const std::vector<Observation>* beside = nullptr);

/// Collective. The figures alone, and only so well that the differences between its incidences are right. The
/// tolerance is that of solved_atoms().
[[nodiscard]] std::vector<Observation> glance(const Communicator& world, const Case& problem, const Model& model,
                                              const Responses& responses, const Solution& solution,
                                              double radiators_tolerance);

}  // namespace metavie
