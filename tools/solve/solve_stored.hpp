#pragma once

#include "artifacts/stage_run.hpp"

/// From operator.h5 to solution.h5.
namespace metavie {

/// Collective. Reads the run's operator, whatever its scheme, solves by the case's method, measures what the case asks
/// for, estimates the error, refines while that is too large, and writes the solution. Says how each incidence went.
void solve_stored(StageRun& run);

}  // namespace metavie
