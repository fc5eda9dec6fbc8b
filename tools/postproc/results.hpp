#pragma once

#include <nlohmann/json_fwd.hpp>

#include "artifacts/solution_file.hpp"
#include "observables/observe.hpp"

namespace metavie {

/// The contents of results.json for one wavelength, but for `stages`.
[[nodiscard]] nlohmann::json results_json(const Case& problem, const Model& model, double wavelength,
                                          const SolvedPoint& solved, const std::vector<Observation>& observations);

}  // namespace metavie
