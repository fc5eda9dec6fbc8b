#include "artifacts/tool.hpp"

#include <fmt/format.h>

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
  const Sweep sweep(command.case_file);
  if (command.resolve) {
    report(comm, command.plan_ranks > 0 || command.layout.is_wanted() ? plan(sweep, command)
                                                                      : resolve_case(sweep, command.survey));
    return ExitStatus::done;
  }
  StageRun run(comm, stage, chosen_bundle(sweep, command.point), command);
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

Case chosen_bundle(const Sweep& sweep, std::optional<Index> point) {
  const std::vector<Indices> bundles = sweep.bundles();
  if (!point && bundles.size() > 1)
    throw InputError(sweep.file(),
                     fmt::format("its sweep has {} points; choose one with --point, from 0", sweep.size()));
  const auto found = std::ranges::find_if(
      bundles, [&](const Indices& one) { return std::ranges::binary_search(one, point.value_or(0)); });
  if (found == bundles.end())
    throw InputError(sweep.file(),
                     fmt::format("has no point {}; the last for --point is {}", *point, sweep.size() - 1));
  return sweep.bundle(*found, refuse_overlap);
}

int run_tool(Stage stage, int argc, char** argv, const std::function<void(StageRun&)>& body, const Planner& plan) {
  return run_program(argc, argv, [&](const Communicator& comm) {
    return do_command(stage, parse_command_line(stage, argc, argv), comm, body, plan);
  });
}

int run_program(int& argc, char**& argv, const std::function<ExitStatus(const Communicator&)>& body) {
  // The workflow resolves the case before every run, even one with nothing to do, so that must start at once.
  const bool alone = std::find(argv, argv + argc, std::string_view("--resolve")) != argv + argc;
  std::optional<MpiSession> session;
  try {
    if (!alone) session.emplace(argc, argv);
    return static_cast<int>(body(alone ? Communicator::self() : Communicator::world()));
  } catch (...) {
    const auto [status, message] = describe_current_exception();
    if (session) session->fail(status, message);
    fmt::print(stderr, "error: {}\n", message);
    return static_cast<int>(status);
  }
}

}  // namespace metavie
