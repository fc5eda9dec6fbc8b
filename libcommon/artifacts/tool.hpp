#pragma once

#include <functional>

#include "artifacts/stage_run.hpp"

/// What every tool's main does around its own work.
namespace metavie {

/// Gives what --plan prints, for a checked case.
using Planner = std::function<std::string(const Case&, const CommandLine&)>;

/// The whole of a tool's main. Starts MPI, reads the command line, checks the case, the inputs and the output's
/// path, calls `body` on every rank, and commits the output. An exception on any or all ranks becomes one message on
/// standard error, and ends them all: with status 2 for an InputError, and otherwise 1.
int run_tool(Stage stage, int argc, char** argv, const std::function<void(StageRun&)>& body, const Planner& plan = {});

}  // namespace metavie
