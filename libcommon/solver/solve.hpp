#pragma once

#include "solver/system.hpp"

/// The work of the tool solve.
namespace metavie {

struct SolveOptions {
  Method method = Method::gmres;
  Preconditioner preconditioner = Preconditioner::block_diagonal;
  KrylovOptions krylov;
  double faintest_sector = 0;  ///< If above 0, a sector with a smaller share of a right side is left out.
};

/// Fills in the default tolerance.
[[nodiscard]] SolveOptions solver_options(const Case& problem, const Model& model);

/// Where one rank's time went, within the iteration or the factorisation.
struct SolveTimes {
  Index products = 0;
  double product_seconds = 0;
  double own_product_seconds = 0;  ///< Without the waits for other ranks.
  double preconditioner_seconds = 0;
  double total_seconds = 0;
};

struct Solved {
  Solution solution;
  SolveTimes times;
};

/// Collective. Solution::mutual_power, for amplitudes y and a field C y.
[[nodiscard]] Vector mutual_power(const System& system, const ComplexMatrix& y, const ComplexMatrix& coupled);

struct Iterated {
  ComplexMatrix coupled;  ///< C y.
  std::vector<Convergence> convergence;
  SolveTimes times;
};

/// Collective. Solves (I + S C) y = b for each column's part in the sectors that are `lit`.
[[nodiscard]] Iterated iterate_on_modes(const System& system, const ComplexMatrix& right_sides, const Indices& lit,
                                        const SolveOptions& options);

/// Collective. Solves for all the waves at once: (I + S C) y = B Z_ii^-1 v, or with no preconditioner Z x = v. The
/// first starts from the amplitudes of a `guess`, if there is one and it is better than none.
[[nodiscard]] Solved solve(const System& system, const std::vector<Incidence>& waves, const SolveOptions& options,
                           const std::optional<ComplexMatrix>& guess = {});

/// Collective. Solves Z x = v by LU; `dense` is the system's operator, of the scheme none.
[[nodiscard]] Solved solve_by_lu(const System& system, const Operator<double>& dense,
                                 const std::vector<Incidence>& waves, double tolerance);

}  // namespace metavie
