#pragma once

#include <nlohmann/json_fwd.hpp>

#include "observables/observation.hpp"

/// The fields of results.json that docs/figures.md defines.
namespace metavie {

[[nodiscard]] nlohmann::json vector_json(const Vec3& v);
/// Each entry as [re, im].
[[nodiscard]] nlohmann::json row_json(const ComplexMatrix& vectors, Index row);

[[nodiscard]] nlohmann::json far_field_json(const std::vector<Vec3>& directions, const Observation& seen);
/// Adds to a run what only some sources and outputs have.
void add_figures(nlohmann::json& run, const Outputs& outputs, const Observation& seen);

}  // namespace metavie
