#include "solve_stored.hpp"

#include <fmt/core.h>

#include "accuracy/refiner.hpp"
#include "artifacts/blocks_file.hpp"
#include "artifacts/estimate_file.hpp"
#include "artifacts/operator_file.hpp"
#include "artifacts/pairwise_file.hpp"
#include "artifacts/remade.hpp"
#include "artifacts/solution_file.hpp"
#include "coupling/compress.hpp"
#include "paper/metrics.hpp"
#include "paper/pairwise_system.hpp"

namespace metavie {
namespace {

void report_outcome(const StageRun& run, const Solution& solution, double tolerance) {
  for (size_t w = 0; w < solution.convergence.size(); ++w) {
    const Convergence& state = solution.convergence[w];
    const std::string outcome = fmt::format("incidence {}: residual {:.1e} after {} iterations",
                                            run.problem.incidences[w].name, state.residual, state.iterations());
    if (state.converged) {
      report(run.world, outcome);
    } else {
      warn(run.world,
           fmt::format("{}, not {:.1e}; raise solver.max_iterations or solver.tolerance", outcome, tolerance));
    }
  }
}

struct Stored {
  const h5::InputFile& file;  ///< The operator's.
  Model model;
  Responses responses;
};

struct Outcome {
  Solution solution;
  Estimate estimate;
};

template <class Scheme>
Outcome solve_with(StageRun& run, const Stored& stored, const Scheme& coupling, const System& system,
                   const SolveOptions& options) {
  Solved solved = [&] {
    if constexpr (std::is_same_v<Scheme, Operator<double>>) {
      if (options.method == Method::lu)
        return solve_by_lu(system, coupling, run.problem.incidences, options.krylov.tolerance);
    }
    // The metrics count the iterations from zero.
    const std::optional<Guess> guess =
        run.problem.metrics.wanted ? std::nullopt : guess_from_last_solution(run, system);
    if (!guess) return solve(system, run.problem.incidences, options);
    if (options.krylov.checkpoint != nullptr) run.checkpoint().depend_on(guess->checksum);
    return solve(system, run.problem.incidences, options, guess->amplitudes);
  }();
  report_outcome(run, solved.solution, options.krylov.tolerance);
  if (run.problem.metrics.wanted) {
    OperatorFacts facts{census_of(run.world, stored.model, coupling), read_counts(stored.file), {}};
    if constexpr (std::is_same_v<Scheme, PairwiseOperator>)
      facts.build_seconds = {coupling.assembly_seconds, coupling.factorization_seconds};
    solved.solution.metrics = measure(run.problem, system, facts, solved);
  }
  const Stopwatch watch;
  Estimate estimate = estimate_error(run.problem, system, solved.solution);
  report(run.world, fmt::format("the error is about {:.1e}; the estimate took {:.2f} s",
                                std::ranges::max(estimate.findings, {}, &Finding::worst).worst(), watch.seconds()));
  return {std::move(solved.solution), std::move(estimate)};
}

/// compress knows nothing of the incidences, and the metrics measure the operator as it is stored.
template <class Real>
void tighten_for_many_incidences(const StageRun& run, const Stored& stored, Operator<Real>& coupling) {
  if (!coupling.factor || run.problem.metrics.wanted ||
      !wants_tight_factor(std::ssize(run.problem.incidences), run.world.max(coupling.factor->box_bytes())))
    return;
  report(run.world, "so many incidences pay for a tighter preconditioner");
  CompressOptions options = compress_options(run.problem, stored.model);
  options.gains = tight_gains;
  coupling.factor.reset();
  coupling = compress<Real>(run.world, stored.model, stored.responses, options, std::move(coupling));
}

Outcome solve_by_scheme(StageRun& run, const Stored& stored, const Refiner& refiner) {
  const auto& [file, model, responses] = stored;
  SolveOptions options = solver_options(run.problem, model);
  options.krylov.tolerance *= refiner.residual_share();
  // The checkpoint is that of the stored operator.
  if (refiner.log().steps.empty()) options.krylov.checkpoint = &run.checkpoint();
  if (run.problem.compression.scheme == Scheme::pairwise) {
    const PairwiseOperator coupling = read_pairwise(run.world, file, model);
    return solve_with(run, stored, coupling, pairwise_system(run.world, model, responses, coupling), options);
  }
  const auto nested = [&](auto coupling) {
    tighten_for_many_incidences(run, stored, coupling);
    return solve_with(run, stored, coupling, nested_system(run.world, stored.model, stored.responses, coupling),
                      options);
  };
  if (is_single_precision(file) && options.krylov.tolerance >= single_precision_limit)
    return nested(read_operator<float>(run.world, file));
  return nested(read_operator<double>(run.world, file));
}

bool is_stored_operator_fit(const StageRun& run) {
  if (run.input(Stage::compress).contains("responses") && has_fit_families(run, run.latest_with("by_kind")))
    return true;
  report(run.world, "note: the operator is of an earlier format or for other metrics, and is made anew");
  return false;
}

/// Solves with the families as the refiner has them. Returns whether it asks for another round, and else writes the
/// solution.
bool solve_round(StageRun& run, Refiner& refiner) {
  const bool is_refined =
      std::ranges::any_of(refiner.families(), [](const Refinement& one) { return one != Refinement{}; });
  std::optional<ScratchFile> remade;
  if (is_refined || !is_stored_operator_fit(run))
    remade.emplace(run, [&](h5::OutputFile& file) { write_compressed(run, file, refiner.families()); });
  const h5::InputFile& file = remade ? remade->file() : run.input(Stage::compress);
  const Stored stored{file, read_model(run, file.contains("by_kind") ? file : run.input(Stage::assemble)),
                      read_responses(file)};
  const auto [solution, estimate] = solve_by_scheme(run, stored, refiner);
  const size_t earlier_steps = refiner.log().steps.size();
  if (refiner.refine(stored.model, solution, estimate)) {
    for (const std::string& step : std::span(refiner.log().steps).subspan(earlier_steps))
      report(run.world, "refining " + step);
    return true;
  }
  write_solution(run.output(), stored.model, stored.responses, solution);
  write_estimate(run.output(), estimate, refiner.log());
  if (remade) {
    write_families(run.world, run.output(), stored.model);
    write_responses(run.world, run.output(), stored.model, stored.responses);
  }
  if (!std::ranges::all_of(solution.convergence, &Convergence::converged)) run.mark_unconverged();
  if (std::ranges::any_of(estimate.findings,
                          [&](const Finding& one) { return is_coarse_near_atoms(one, run.problem.accuracy); }))
    run.mark_coarse_near_atoms();
  return false;
}

}  // namespace

void solve_stored(StageRun& run) {
  Refiner refiner(run.problem);
  while (solve_round(run, refiner)) {
  }
}

}  // namespace metavie
