#pragma once

#include <nlohmann/json.hpp>
#include "observables/observation.hpp"

namespace metavie {

/// Adds to the run of one incidence the fields of results.json that docs/periodic.md defines.
void add_cell_figures(nlohmann::json& run, const std::vector<Incidence>& waves, const std::vector<Observation>& seen,
                      Index incidence);

}  // namespace metavie
