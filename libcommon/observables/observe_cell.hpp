#pragma once

#include "atoms/model.hpp"
#include "atoms/responses/response.hpp"
#include "observables/observation.hpp"
#include "solver/solution.hpp"

namespace metavie {

/// Collective. What observe() gives for a periodic cell: its orders, its shares and its fields.
[[nodiscard]] std::vector<Observation> observe_cell(const Communicator& world, const Case& problem, const Model& model,
                                                    const Responses& responses, const Solution& solution,
                                                    double tolerance, bool with_grids);

/// Collective. The orders alone, of a solution for one wave.
[[nodiscard]] std::vector<DiffractionOrder> cell_orders(const Communicator& world, const Model& model,
                                                        const Responses& responses, const Solution& solution,
                                                        const Incidence& wave);

/// Of the zero order on one side, from two incidences with one direction: docs/periodic.md. None if it is evanescent.
[[nodiscard]] std::optional<Eigen::Matrix2cd> jones_matrix(const std::vector<Incidence>& waves,
                                                           const std::vector<Observation>& seen, Index incidence,
                                                           bool is_transmitted);

}  // namespace metavie
