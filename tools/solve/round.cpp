#include "round.hpp"

#include "artifacts/blocks_file.hpp"
#include "platform/log.hpp"

namespace metavie {
namespace {

bool is_stored_operator_fit(const StageRun& run) {
  if (run.input(Stage::compress).contains("responses") && has_fit_families(run, run.latest_with("by_kind")))
    return true;
  report(run.world, "note: the operator is of an earlier format or for other metrics, and is made anew");
  return false;
}

std::unique_ptr<ScratchFile> remade_operator(const StageRun& run, const ByFamily<Refinement>& refinements) {
  const bool is_refined = std::ranges::any_of(refinements, [](const Refinement& one) { return one != Refinement{}; });
  if (!is_refined && is_stored_operator_fit(run)) return nullptr;
  return std::make_unique<ScratchFile>(run.world, run.output_path,
                                       [&](h5::OutputFile& file) { write_compressed(run, file, refinements); });
}

}  // namespace

RoundInput::RoundInput(const StageRun& run, const ByFamily<Refinement>& refinements)
    : remade_(remade_operator(run, refinements)),
      file(remade_ ? remade_->file() : run.input(Stage::compress)),
      model(read_model(run, file.contains("by_kind") ? file : run.input(Stage::assemble))),
      responses(read_responses(file)) {}

bool refine_and_report(const StageRun& run, Refiner& refiner, const Model& model, bool has_converged,
                       const Estimate& estimate) {
  const size_t earlier_steps = refiner.log().steps.size();
  if (!refiner.refine(model, has_converged, estimate)) return false;
  for (const std::string& step : std::span(refiner.log().steps).subspan(earlier_steps))
    report(run.world, "refining " + step);
  return true;
}

void finish_solve(StageRun& run, const Model& model, const Responses& responses, std::span<const SolvedPoint> points,
                  const RefinementLog& log, bool has_own_families) {
  write_solutions(run.world, run.output(), model, responses, points, log);
  if (has_own_families) {
    write_families(run.world, run.output(), model);
    write_responses(run.world, run.output(), model, responses);
  }
  bool is_coarse = false;
  for (const SolvedPoint& point : points) {
    if (!std::ranges::all_of(point.solution.convergence, &Convergence::converged)) run.mark_unconverged();
    is_coarse |= std::ranges::any_of(
        point.findings, [&](const Finding& one) { return is_coarse_near_atoms(one, run.problem.accuracy); });
  }
  if (run.world.max(is_coarse ? 1 : 0) > 0) run.mark_coarse_near_atoms();
}

}  // namespace metavie
