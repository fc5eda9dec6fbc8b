#pragma once

#include <nlohmann/json.hpp>
#include "artifacts/solution_file.hpp"
#include "observables/observation.hpp"

/// The estimate of each run's error, as results.json has it.
namespace metavie {

/// Adds `error_estimate`, `accuracy_met` and `error` to each of the `runs`, and warns of each miss.
void add_accuracy(const Communicator& comm, const Case& problem, const SolvedPoint& solved, const RefinementLog& log,
                  const std::vector<Verdict>& verdicts, nlohmann::json& runs);

}  // namespace metavie
