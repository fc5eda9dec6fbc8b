#include "solve_stored.hpp"

#include <fmt/format.h>

#include "artifacts/last_solution.hpp"
#include "artifacts/operator_file.hpp"
#include "artifacts/pairwise_file.hpp"
#include "coupling/compress.hpp"
#include "media/bloch.hpp"
#include "outcome.hpp"
#include "paper/metrics.hpp"
#include "paper/pairwise_system.hpp"
#include "round.hpp"

namespace metavie {
namespace {

void report_outcome(const StageRun& run, const Case& problem, const Solution& solution, double tolerance) {
  for (size_t w = 0; w < solution.convergence.size(); ++w) {
    const Convergence& state = solution.convergence[w];
    const std::string outcome = fmt::format("incidence {}: residual {:.1e} after {} iterations",
                                            problem.incidences[w].name, state.residual, state.iterations());
    if (state.converged) {
      report(run.world, outcome);
    } else {
      warn(run.world,
           fmt::format("{}, not {:.1e}; raise solver.max_iterations or solver.tolerance", outcome, tolerance));
    }
  }
}

/// A solution whose adjoints have not converged does not count as converged.
void report_adjoints(const StageRun& run, const std::vector<Convergence>& adjoints, double seconds,
                     Solution& solution) {
  if (adjoints.empty()) return;
  report(run.world, fmt::format("the gradient took {} iterations and {:.2f} s",
                                std::ranges::max(adjoints, {}, &Convergence::iterations).iterations(), seconds));
  if (std::ranges::all_of(adjoints, &Convergence::converged)) return;
  warn(run.world, "the gradient's iteration did not converge; raise solver.max_iterations or solver.tolerance");
  for (Convergence& state : solution.convergence) state.converged = false;
}

template <class Scheme>
Outcome solve_with(StageRun& run, const Case& problem, const RoundInput& stored, const Scheme& coupling,
                   const System& system, const System& reversed, const SolveOptions& options) {
  Solved solved = [&] {
    if constexpr (std::is_same_v<Scheme, Operator<double>>) {
      if (options.method == Method::lu)
        return solve_by_lu(system, coupling, problem.incidences, options.krylov.tolerance);
    }
    // The metrics count the iterations from zero. A cell's incidences are not all solved together.
    const std::optional<Guess> guess =
        problem.metrics.wanted || problem.lattice() != nullptr ? std::nullopt : guess_from_last_solution(run, system);
    if (!guess) return solve(system, problem.incidences, options);
    if (options.krylov.checkpoint != nullptr) run.checkpoint().depend_on(guess->checksum);
    return solve(system, problem.incidences, options, guess->amplitudes);
  }();
  report_outcome(run, problem, solved.solution, options.krylov.tolerance);
  if (problem.metrics.wanted) {
    OperatorFacts facts{census_of(run.world, stored.model, coupling), read_counts(stored.file), {}};
    if constexpr (std::is_same_v<Scheme, PairwiseOperator>)
      facts.build_seconds = {coupling.assembly_seconds, coupling.factorization_seconds};
    solved.solution.metrics = measure(problem, system, facts, solved);
  }
  std::optional<Gradients> gradients;
  if (problem.wants_gradient()) {
    const Stopwatch watch;
    gradients.emplace(problem, system, reversed, solved.solution, options);
    report_adjoints(run, gradients->convergence(), watch.seconds(), solved.solution);
  }
  const Stopwatch watch;
  Estimate estimate = estimate_error(problem, system, solved.solution, gradients ? &*gradients : nullptr);
  report(run.world, fmt::format("the error is about {:.1e}; the estimate took {:.2f} s",
                                std::ranges::max(estimate.findings, {}, &Finding::worst).worst(), watch.seconds()));
  return {std::move(solved.solution), std::move(estimate), gradients ? gradients->values() : Matrix()};
}

/// compress knows nothing of the incidences, and the metrics measure the operator as it is stored.
template <class Real>
void tighten_for_many_incidences(const StageRun& run, const RoundInput& stored, Operator<Real>& coupling) {
  if (!coupling.factor || run.problem.metrics.wanted ||
      !wants_tight_factor(std::ssize(run.problem.incidences), run.world.max(coupling.factor->box_bytes())))
    return;
  report(run.world, "so many incidences pay for a tighter preconditioner");
  CompressOptions options = compress_options(run.problem, stored.model);
  options.gains = tight_gains;
  coupling.factor.reset();
  coupling = compress<Real>(run.world, stored.model, stored.responses, options, std::move(coupling));
}

/// The tightest that any of the case's iterations takes.
double least_tolerance(const Case& problem, const Green& green, double tolerance) {
  double share = 1;
  for (size_t w = 0; w < problem.incidences.size() && problem.lattice() != nullptr; ++w)
    share = std::min(share, anomaly_tightening(green, *problem.lattice(), bloch_vector(green, problem.incidences[w])));
  return share * tolerance;
}

Outcome solve_by_scheme(StageRun& run, const RoundInput& stored, const Refiner& refiner) {
  const Model& model = stored.model;
  SolveOptions options = solver_options(run.problem, model);
  options.krylov.tolerance *= refiner.residual_share();
  // The checkpoint is that of the stored operator, and of one iteration.
  if (refiner.log().steps.empty() && run.problem.lattice() == nullptr) options.krylov.checkpoint = &run.checkpoint();
  if (run.problem.compression.scheme == Scheme::pairwise) {
    const PairwiseOperator coupling = read_pairwise(run.world, stored.file, model);
    const System system = pairwise_system(run.world, model, stored.responses, coupling);
    return solve_with(run, run.problem, stored, coupling, system, system, options);
  }
  const auto nested = [&](auto coupling) {
    tighten_for_many_incidences(run, stored, coupling);
    return solve_by_bloch_vectors(run.problem, model, [&](const Case& problem, const Vec2& bloch) {
      const System system = nested_system(run.world, model, stored.responses, coupling, bloch);
      if (!problem.wants_gradient() || bloch.isZero(0))
        return solve_with(run, problem, stored, coupling, system, system, options);
      return solve_with(run, problem, stored, coupling, system,
                        nested_system(run.world, model, stored.responses, coupling, -bloch), options);
    });
  };
  if (is_single_precision(stored.file) &&
      least_tolerance(run.problem, *model.green, options.krylov.tolerance) >= single_precision_limit)
    return nested(read_operator<float>(run.world, stored.file));
  return nested(read_operator<double>(run.world, stored.file));
}

}  // namespace

void solve_stored(StageRun& run) {
  for (Refiner refiner(run.problem);;) {
    const RoundInput round(run, refiner.families());
    auto [solution, estimate, gradients] = solve_by_scheme(run, round, refiner);
    if (refine_and_report(run, refiner, round.model, std::ranges::all_of(solution.convergence, &Convergence::converged),
                          estimate))
      continue;
    const SolvedPoint point{0,
                            std::move(solution),
                            std::move(estimate.shadow),
                            std::move(estimate.findings),
                            std::ssize(refiner.log().steps),
                            std::move(gradients)};
    return finish_solve(run, round.model, round.responses, {&point, 1}, refiner.log(), round.is_remade());
  }
}

}  // namespace metavie
