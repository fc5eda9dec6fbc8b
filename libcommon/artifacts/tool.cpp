#include "artifacts/tool.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <new>
#include <string_view>

#include "artifacts/resolve.hpp"
#include "geometry/overlap.hpp"
#include "platform/errors.hpp"
#include "platform/mpi_session.hpp"

namespace metavie {
namespace {

ExitStatus do_command(Stage stage, const CommandLine& command, const Communicator& comm,
                      const std::function<void(StageRun&)>& body, const Planner& plan) {
  if (!command.answer.empty()) {
    report(comm, command.answer);
    return ExitStatus::done;
  }
  const Stopwatch since_start;
  Case problem = read_case(command.case_file);
  refuse_overlap(problem);
  if (command.resolve) {
    report(comm, command.plan_ranks > 0 ? plan(problem, command) : resolve_case(problem, command.survey));
    return ExitStatus::done;
  }
  StageRun run(comm, stage, std::move(problem), command);
  body(run);
  return run.commit(since_start);
}

/// For use within a catch block.
std::pair<ExitStatus, std::string> describe_current_exception() {
  try {
    throw;
  } catch (const InputError& error) {
    return {ExitStatus::bad_input, error.what()};
  } catch (const std::bad_alloc&) {
    return {ExitStatus::failure, "out of memory; use a looser accuracy, fewer atoms or more machines"};
  } catch (const std::exception& error) {
    return {ExitStatus::failure, error.what()};
  } catch (...) {
    return {ExitStatus::failure, "an exception of unknown type"};
  }
}

}  // namespace

int run_tool(Stage stage, int argc, char** argv, const std::function<void(StageRun&)>& body, const Planner& plan) {
  // The workflow resolves the case before every run, even one with nothing to do, so that must start at once.
  const bool alone = std::find(argv, argv + argc, std::string_view("--resolve")) != argv + argc;
  std::optional<MpiSession> session;
  try {
    if (!alone) session.emplace(argc, argv);
    const Communicator comm = alone ? Communicator::self() : Communicator::world();
    return static_cast<int>(do_command(stage, parse_command_line(stage, argc, argv), comm, body, plan));
  } catch (...) {
    const auto [status, message] = describe_current_exception();
    if (session) session->fail(status, message);
    fmt::print(stderr, "error: {}\n", message);
    return static_cast<int>(status);
  }
}

}  // namespace metavie
