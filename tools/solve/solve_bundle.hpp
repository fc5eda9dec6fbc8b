#pragma once

#include "artifacts/stage_run.hpp"

namespace metavie {

/// Collective. The work of the tool for a bundle. Only the points that miss the accuracy are solved again.
void solve_bundle(StageRun& run);

}  // namespace metavie
