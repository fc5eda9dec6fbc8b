#include "solver/solve.hpp"

#include <algorithm>

#include <fmt/format.h>
#include "platform/distributed_matrix.hpp"
#include "platform/log.hpp"
#include "solver/bicgstab.hpp"
#include "solver/gmres.hpp"
#include "solver/sector_stack.hpp"

namespace metavie {
namespace {

auto timed_product(const Communicator& world, const auto& product, SolveTimes& times) {
  const double waited_before = world.seconds_communicating();
  const Stopwatch watch;
  auto result = product();
  ++times.products;
  times.product_seconds += watch.seconds();
  times.own_product_seconds += watch.seconds() - (world.seconds_communicating() - waited_before);
  return result;
}

KrylovResult iterate(const Communicator& world, const LinearMap& apply, const ComplexMatrix& right_sides,
                     const SolveOptions& options, SolveTimes& times) {
  const Stopwatch watch;
  KrylovResult found =
      (options.method == Method::bicgstab ? bicgstab : gmres)(world, apply, right_sides, options.krylov);
  times.total_seconds = watch.seconds();
  return found;
}

/// The measure that the error follows, whatever system was solved.
Vector preconditioned_residuals(const System& system, const ComplexMatrix& tested, const ComplexMatrix& x) {
  const Vector left = column_norms(system.world, system.unknowns.solve_self(tested - system.product(x)));
  return left.cwiseQuotient(column_norms(system.world, system.unknowns.solve_self(tested)));
}

Solution solution_of(const System& system, ComplexMatrix y, ComplexMatrix coupled,
                     std::vector<Convergence> convergence) {
  const Vector work = system.model.green->hides_power() ? mutual_power(system, y, system.couple(y)) : Vector();
  return {system.atoms,
          system.modes,
          std::move(y),
          std::move(coupled),
          std::move(convergence),
          {},
          {work.data(), work.data() + work.size()}};
}

Solution solution_of(const System& system, const ComplexMatrix& x, std::vector<Convergence> convergence) {
  const ComplexMatrix y = system.unknowns.to_modes(x);
  return solution_of(system, y, system.couple(y), std::move(convergence));
}

/// What a guess leaves to be solved for.
struct Start {
  ComplexMatrix coupled;  ///< C times the guess.
  ComplexMatrix residuals;
};

Start start_from(const System& system, const ComplexMatrix& unaided, const ComplexMatrix& guess, const Vector& norms) {
  Start start{system.couple(guess), {}};
  start.residuals = unaided - guess - system.scattering.scatter(start.coupled);
  const Vector left = column_norms(system.world, start.residuals);
  Index helped = 0;
  for (Index w = 0; w < left.size(); ++w) {
    if (left[w] < norms[w]) {
      ++helped;
    } else {
      start.coupled.col(w).setZero();
      start.residuals.col(w) = unaided.col(w);
    }
  }
  if (helped > 0)
    report(system.world, fmt::format("{} of {} incidences started from the last solution", helped, left.size()));
  return start;
}

Solved solve_unpreconditioned(const System& system, const std::vector<Incidence>& waves, const SolveOptions& options) {
  SolveTimes times;
  const LinearMap apply = [&](const ComplexMatrix& x) {
    return timed_product(
        system.world, [&] { return system.product(x); }, times);
  };
  const ComplexMatrix tested = system.tested(waves);
  KrylovResult found = iterate(system.world, apply, tested, options, times);
  const Vector residuals = preconditioned_residuals(system, tested, found.solutions);
  for (Index w = 0; w < residuals.size(); ++w) found.convergence[w].preconditioned_residual = residuals[w];
  return {solution_of(system, found.solutions, std::move(found.convergence)), times};
}

/// Each rank in turn shows its strips to all, and each keeps the entries that it holds.
void set_mutual_blocks(DistributedMatrix& matrix, const Communicator& world, const NearCoupling<double>& coupling,
                       const Indices& first) {
  for (int rank = 0; rank < world.size(); ++rank) {
    std::vector<NearPair> pairs = coupling.pairs;
    world.broadcast(pairs, rank);
    for (const Strip& strip : strips_of(pairs)) {
      ComplexMatrix entries;
      if (rank == world.rank())
        entries = ComplexMatrix::Map(&coupling.strips[strip.first_entry], strip.rows, strip.cols);
      world.broadcast(entries, rank);
      for (Index p = strip.pairs.begin, row = 0; p < strip.pairs.end; row += pairs[p++].partner_modes) {
        const auto block = entries.middleRows(row, pairs[p].partner_modes);
        matrix.set_block(first[pairs[p].partner], first[pairs[p].holder], block);
        matrix.set_block(first[pairs[p].holder], first[pairs[p].partner], block.transpose());
      }
    }
  }
}

}  // namespace

SolveOptions solver_options(const Case& problem, const Model& model) {
  const double usual = model.budget.residual();
  // Toward zero frequency the loss falls without end. One tight residual serves that whole range, at a steady cost.
  const double size = model.green->wavenumber() * std::ranges::max(model.array.shapes, {}, &Shape::radius).radius;
  const double tolerance =
      problem.solver.tolerance.value_or(std::min(model.tightened(usual), size < 1e-3 ? 1e-10 : usual));
  return {problem.solver.method, problem.compression.preconditioner, {tolerance, problem.solver.max_iterations}};
}

Vector mutual_power(const System& system, const ComplexMatrix& y, const ComplexMatrix& coupled) {
  Matrix work = -system.model.green->wavenumber() * y.conjugate().cwiseProduct(coupled).imag().colwise().sum();
  system.world.sum_in_place(work);
  return work.transpose();
}

Iterated iterate_on_modes(const System& system, const ComplexMatrix& right_sides, const Indices& lit,
                          const SolveOptions& options) {
  Iterated found;
  const auto timed = [&](const auto& step) {
    const Stopwatch watch;
    auto result = step();
    found.times.preconditioner_seconds += watch.seconds();
    return result;
  };
  const SectorStack stack(system, lit);
  SectorColumns coupled;
  const LinearMap apply = [&](const ComplexMatrix& z) {
    // The recursive factor acts on the right, and so leaves the residual as it is.
    SectorColumns y = timed([&] { return system.precondition(stack.parts_of(z)); });
    // A Krylov method's last product is with its solutions, so that one is kept.
    coupled = timed_product(
        system.world, [&] { return system.couple(y); }, found.times);
    y.values += timed([&] { return system.leaders_scattering.scatter(coupled.values); });
    system.folding.confine(y.values, y.sectors);
    return stack.stacked(y, z.cols());
  };
  const Index waves = right_sides.cols();
  SolveOptions tightened = options;
  tightened.krylov.tolerance *= system.tightening;
  found.convergence =
      iterate(system.world, apply, stack.stacked(system.folding.fold(right_sides, lit), waves), tightened, found.times)
          .convergence;
  found.coupled = system.folding.unfold(coupled, waves);
  for (Convergence& state : found.convergence) state.preconditioned_residual = state.residual;
  return found;
}

Solved solve(const System& system, const std::vector<Incidence>& waves, const SolveOptions& options,
             const std::optional<ComplexMatrix>& guess) {
  if (options.preconditioner == Preconditioner::none) return solve_unpreconditioned(system, waves, options);
  // The other sectors have only the skeletons' errors.
  Indices lit = system.lit_by(waves);
  ComplexMatrix unaided = system.unaided(waves);
  if (options.faintest_sector > 0) lit = system.folding.lit_in(system.world, unaided, options.faintest_sector);
  const auto lit_part = [&](const ComplexMatrix& y) {
    return system.folding.unfold(system.folding.fold(y, lit), y.cols());
  };
  unaided = lit_part(unaided);
  SolveOptions own = options;
  Start start{ComplexMatrix::Zero(unaided.rows(), unaided.cols()), unaided};
  if (guess) {
    own.krylov.reference_norms = column_norms(system.world, unaided);
    start = start_from(system, unaided, lit_part(*guess), own.krylov.reference_norms);
  }
  Iterated found = iterate_on_modes(system, start.residuals, lit, own);
  found.coupled += start.coupled;
  return {solution_of(system, unaided - system.scattering.scatter(found.coupled), found.coupled,
                      std::move(found.convergence)),
          found.times};
}

Solved solve_by_lu(const System& system, const Operator<double>& dense, const std::vector<Incidence>& waves,
                   double tolerance) {
  const Indices first = system.model.unknown_offsets(system.bases.order);
  DistributedMatrix matrix(system.world, first.back());
  SelfBlocks self_blocks(system.model);
  for (Index slot = 0; slot < system.model.atom_count(); ++slot) {
    matrix.set_block(first[slot], first[slot], self_blocks.of(system.bases.order[slot]).dense());
  }
  set_mutual_blocks(matrix, system.world, dense.coupling.near, first);
  const ComplexMatrix tested = system.tested(waves);
  const Stopwatch watch;
  const ComplexMatrix x = system.own_rows(std::move(matrix).solve(system.world.all_rows(tested)));
  const SolveTimes times{.total_seconds = watch.seconds()};
  std::vector<Convergence> convergence;
  for (const double residual : preconditioned_residuals(system, tested, x)) {
    convergence.push_back({residual <= tolerance, residual, {residual}, residual});
  }
  return {solution_of(system, x, std::move(convergence)), times};
}

}  // namespace metavie
