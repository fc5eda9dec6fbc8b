#pragma once

#include <functional>

#include "artifacts/stage_run.hpp"
#include "input/sweep.hpp"

/// What every tool's main does around its own work.
namespace metavie {

/// Does what --plan, --gds and --csv ask for, and gives what is then printed.
using Planner = std::function<std::string(const Sweep&, const CommandLine&)>;

/// The checked case of the bundle that holds the command's point. Throws InputError if there is none, or if there are
/// several to choose from.
[[nodiscard]] Case chosen_bundle(const Sweep& sweep, std::optional<Index> point);

/// Starts MPI, unless the arguments have --resolve, and calls `body` on every rank. An exception on any or all ranks
/// becomes one message on standard error, and ends them all: with status 2 for an InputError, and otherwise 1.
int run_program(int& argc, char**& argv, const std::function<ExitStatus(const Communicator&)>& body);

/// The whole of a stage's main, as such a program. It reads the command line, checks the case, the inputs and the
/// output's path, calls `body`, and commits the output.
int run_tool(Stage stage, int argc, char** argv, const std::function<void(StageRun&)>& body, const Planner& plan = {});

}  // namespace metavie
