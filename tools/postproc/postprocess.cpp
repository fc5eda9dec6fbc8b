#include "postprocess.hpp"

#include "accuracy.hpp"
#include "accuracy/judgement.hpp"
#include "artifacts/blocks_file.hpp"
#include "artifacts/format_1.hpp"
#include "atoms/model_parts.hpp"
#include "currents.hpp"
#include "fields_file.hpp"
#include "observables/figure_warnings.hpp"
#include "observables/observe.hpp"
#include "results.hpp"
#include "t_matrix.hpp"

namespace metavie {
namespace {

/// Of the incidences that the case names.
struct PointResults {
  std::vector<Observation> seen;
  nlohmann::json results;
};

PointResults results_of_point(const StageRun& run, const Communicator& comm, const Case& problem, const Model& model,
                              const Responses& responses, const SolvedPoint& solved, const RefinementLog& log) {
  std::vector<Observation> seen = observe(comm, problem, model, responses, solved.solution);
  nlohmann::json results = results_json(problem, model, run.wavelength, solved, seen);
  for (const std::string& text : figure_warnings(problem, model, seen)) warn(comm, text);
  std::vector<Verdict> verdicts;
  if (solved.findings.empty()) {
    report(comm,
           "note: the solution is of format 1, so its error is estimated from a lone atom; solve again for a better "
           "estimate");
    for (const Observation& one : seen)
      verdicts.push_back(with_balance({format_1_error(run, model, solved.solution, std::ssize(verdicts)), "all"}, one));
  } else {
    verdicts = judge(comm, problem, model, responses, seen, solved.shadow, solved.findings);
  }
  add_accuracy(comm, problem, solved, log, verdicts, results["runs"]);
  seen.resize(results["runs"].size());
  return {std::move(seen), std::move(results)};
}

void postprocess_one(StageRun& run, const Model& model, const Responses& responses, const StoredSolutions& stored) {
  const SolvedPoint solved = stored.point(run.world, 0);
  const auto [seen, results] = results_of_point(run, run.world, run.problem, model, responses, solved, stored.log());
  write_fields(run.world, run.output(), run.problem, seen);
  if (run.problem.outputs.currents)
    write_currents(run.world, run.output(), run.problem, model, responses, solved.solution);
  if (run.problem.outputs.t_matrix) write_t_matrix(run.world, run.output(), run.problem, run.wavelength, model);
  run.set_results(results);
}

/// Collective. Every rank's results, each a line of JSON, as one that has all their runs.
nlohmann::json joined_results(const Communicator& world, const std::string& mine) {
  const std::vector<char> lines = world.all_gather(std::vector<char>(mine.begin(), mine.end()));
  nlohmann::json all;
  for (auto start = lines.begin(); start != lines.end() && world.is_root();) {
    const auto end = std::find(start, lines.end(), '\n');
    nlohmann::json one = nlohmann::json::parse(std::exchange(start, end + 1), end);
    if (all.is_null()) {
      all = std::move(one);
      continue;
    }
    std::ranges::move(one["runs"], std::back_inserter(all["runs"]));
    for (const char* count : {"atoms", "unknowns"}) all[count] = std::max(all[count], one[count]);
  }
  return all;
}

void postprocess_bundle(StageRun& run, const Model& model, const Responses& responses, const StoredSolutions& stored) {
  const Range mine = run.world.share(std::ssize(run.problem.points));
  std::vector<Observation> seen;
  std::string lines;
  Progress progress(run.world, "points of this rank", mine.size());
  for (const Index place : indices_of(mine)) {
    progress.update(place - mine.begin);
    const Quiet quiet;
    const SceneModel scene = scene_model(model, responses, place);
    PointResults own = results_of_point(run, Communicator::self(), run.problem.points[place], scene.model,
                                        scene.responses, stored.point(Communicator::self(), place), stored.log());
    std::ranges::move(own.seen, std::back_inserter(seen));
    lines += own.results.dump() + "\n";
  }
  write_fields(run.world, run.output(), run.problem, seen);
  run.set_results(joined_results(run.world, lines));
}

}  // namespace

void postprocess(StageRun& run) {
  const bool has_modes = run.input(Stage::solve).contains("modes");
  const Model model = has_modes ? read_model(run, run.latest_with("by_kind")) : read_format_1_model(run);
  const Responses responses = has_modes ? read_responses(run.latest_with("responses")) : format_1_responses(model);
  const StoredSolutions stored(run.input(Stage::solve), model);
  (run.problem.points.empty() ? postprocess_one : postprocess_bundle)(run, model, responses, stored);
  if (!stored.has_converged()) run.mark_unconverged();
}

}  // namespace metavie
