#pragma once

#include "artifacts/stage_run.hpp"

namespace metavie {

/// Collective. The work of the tool postproc.
void postprocess(StageRun& run);

}  // namespace metavie
