#pragma once

#include <nlohmann/json_fwd.hpp>
#include "artifacts/stage_run.hpp"
#include "observables/observe.hpp"

/// The estimate of each run's error, as results.json has it.
namespace metavie {

/// Collective. Adds `error_estimate`, `accuracy_met` and `error` to each of the `runs`, and warns of each miss.
void add_accuracy(const StageRun& run, const Model& model, const Responses& responses, const Solution& solution,
                  const std::vector<Observation>& observations, nlohmann::json& runs);

}  // namespace metavie
