#include "optimize.hpp"

#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "artifacts/artifact.hpp"
#include "artifacts/mesh_file.hpp"
#include "best_case.hpp"
#include "free_variables.hpp"
#include "geometry/overlap.hpp"
#include "geometry/room.hpp"
#include "geometry/variation.hpp"
#include "given_values.hpp"
#include "input/json_text.hpp"
#include "input/strata.hpp"
#include "input/sweep.hpp"
#include "platform/log.hpp"
#include "steps.hpp"

namespace metavie {
namespace {

/// A search that the user runs has an objective and bounds of its own.
void refuse_unless_searchable(const Sweep& sweep, const Case& problem, bool is_users) {
  const auto refuse = [&](const std::string& key, const char* mend) { throw InputError(problem.file, key, "", mend); };
  if (!problem.objective && !is_users)
    refuse("objective", R"(is missing; give one such as {"kind": "intensity", "point": [0, 0, 5000]})");
  if (!problem.design) refuse("design", R"(is missing; give one such as {"vary": {"radius": {"range": [40, 120]}}})");
  if (!sweep.axes().empty())
    refuse("sweep",
           "optimize takes one layout; leave this key out, and list several wavelengths or incidences in its place");
  if (parse_json(read_input_text(problem.file), problem.file).contains("fabrication"))
    refuse("fabrication",
           "optimize takes the layout as it is drawn; leave this key out, and add it to the best case for a study");
  for (const auto& [quantity, range, within] : problem.design->variables) {
    if (!range && !within && !is_users)
      refuse(fmt::format("design.vary.{}", key_of(quantity)), R"(optimize needs its bounds; give "range" or "within")");
  }
}

/// The start may lie in the folder that the search is to write.
void refuse_to_replace_start(const Case& problem, const std::filesystem::path& best) {
  for (const std::filesystem::path& input : {problem.file, problem.layout_file}) {
    std::error_code absent;
    if (!input.empty() && std::filesystem::equivalent(std::filesystem::absolute(input).parent_path(), best, absent))
      throw InputError(input, "lies in the folder that the result is written to; choose another output folder");
  }
}

}  // namespace

ExitStatus optimize(const Communicator& world, const CommandLine& command) {
  if (!command.answer.empty()) {
    report(world, command.answer);
    return ExitStatus::done;
  }
  const Sweep sweep(command.case_file);
  Case problem = sweep.point(0, refuse_overlap);
  refuse_unless_searchable(sweep, problem, !command.design_folder.empty());
  Design& design = *problem.design;
  design.room = room_within_gap(problem);
  if (!command.design_folder.empty()) {
    refuse_to_replace_start(problem, command.design_folder);
    if (world.is_root()) report(world, write_with_values(problem, command));
    return ExitStatus::done;
  }
  if (design.room->low == design.room->high)
    throw InputError(problem.file, "design.min_gap", "", "it leaves no atom any room; lower it, or let the sizes vary");
  if (command.resolve) {
    (void)best_case(problem, bare_array(problem));
    report(world, nlohmann::json{{"format_version", 1}, {"grid", design.grid}}.dump());
    return ExitStatus::done;
  }
  const std::filesystem::path folder = command.output.parent_path() / "best";
  refuse_to_replace_start(problem, folder);
  const Array start = split_by_height(
      problem,
      read_array(open_chain(world, command.input, Stage::mesh_array, problem, problem.wavelengths.front()).back().file,
                 problem));
  const Found found = take_steps(world, problem, start, command);
  const Matrix rounded = rounded_to_grid(design, values_of(design, start), found.values);
  if (world.is_root())
    write_best_case(best_case(problem, varied(start, strata_of(problem).faces, design, rounded)), folder);
  world.barrier();
  return found.has_converged ? ExitStatus::done : ExitStatus::unconverged;
}

}  // namespace metavie
