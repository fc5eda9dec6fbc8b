#pragma once

#include "atoms/model.hpp"
#include "observables/observation.hpp"

namespace metavie {

/// A line for each way in which the figures of a run may mislead; docs/figures.md lists them.
[[nodiscard]] std::vector<std::string> figure_warnings(const Case& problem, const Model& model,
                                                       const std::vector<Observation>& observations);

}  // namespace metavie
