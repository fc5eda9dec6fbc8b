#pragma once

#include "artifacts/stage_run.hpp"
#include "atoms/model.hpp"
#include "atoms/responses/response.hpp"
#include "solver/solution.hpp"

/// A solution of format 1 holds every atom's unknowns. They are read as they are: each kind is a family of its own, on
/// its stored cells, whose modes are its unknowns.
namespace metavie {

[[nodiscard]] Model read_format_1_model(const StageRun& run);

/// Keeps a reference to `model`.
[[nodiscard]] Responses format_1_responses(const Model& model);

/// Its solution has no shadow, and so keeps the estimate that was made before the solve: "Format 1" of
/// docs/accuracy.md.
[[nodiscard]] double format_1_error(const StageRun& run, const Model& model, const Solution& solution, Index incidence);

}  // namespace metavie
