#include "solver/bicgstab.hpp"

#include <fmt/format.h>

#include "platform/log.hpp"
#include "solver/krylov_file.hpp"

namespace metavie {
namespace {

/// A number for each right side.
using PerSide = Eigen::ArrayXcd;

PerSide column_dots(const Communicator& comm, const ComplexMatrix& a, const ComplexMatrix& b) {
  ComplexMatrix sums = a.conjugate().cwiseProduct(b).colwise().sum().transpose();
  comm.sum_in_place(sums);
  return sums;
}

/// A breakdown gives 0, which ends that side's run.
PerSide ratios(const PerSide& above, const PerSide& below) {
  return (below.abs() > 0).select(above / below, 0);
}

ComplexMatrix scaled(const ComplexMatrix& columns, const PerSide& factors) {
  return columns * factors.matrix().asDiagonal();
}

/// The recurrence of the right sides that are still running.
struct Recurrence {
  Indices columns;
  ComplexMatrix residual;
  ComplexMatrix shadow;
  ComplexMatrix direction;
  PerSide rho;

  /// Returns the step of the solutions.
  ComplexMatrix advance(const Communicator& comm, const LinearMap& apply) {
    const ComplexMatrix v = apply(direction);
    const PerSide alpha = ratios(rho, column_dots(comm, shadow, v));
    const ComplexMatrix s = residual - scaled(v, alpha), t = apply(s);
    const PerSide squared = column_dots(comm, t, t), omega = ratios(column_dots(comm, t, s), squared);
    ComplexMatrix step = scaled(direction, alpha) + scaled(s, omega);
    residual = s - scaled(t, omega);
    const PerSide next = column_dots(comm, shadow, residual);
    direction = residual + scaled(direction - scaled(v, omega), ratios(next, rho) * ratios(alpha, omega));
    rho = (alpha.abs() > 0 && omega.abs() > 0).select(next, 0);
    return step;
  }

  [[nodiscard]] Recurrence only(const Indices& kept) const {
    Indices those;
    for (const Index i : kept) those.push_back(columns[i]);
    return {those, residual(Eigen::all, kept), shadow(Eigen::all, kept), direction(Eigen::all, kept), rho(kept)};
  }

  void write(h5::OutputFile& file) const {
    file.write_vector("running", columns);
    write_columns(file, "residuals", residual);
    write_columns(file, "shadows", shadow);
    write_columns(file, "directions", direction);
    file.write_matrix("rho", ComplexMatrix(rho.matrix()));
  }

  static Recurrence read(const SavedIteration& saved) {
    return {saved.file().read_vector<Index>("running"), saved.columns("residuals"), saved.columns("shadows"),
            saved.columns("directions"), saved.file().read_matrix<Complex>("rho").array()};
  }
};

}  // namespace

KrylovResult bicgstab(const Communicator& comm, const LinearMap& apply, const ComplexMatrix& right_sides,
                      const KrylovOptions& options) {
  const Vector norms = reference_norms(comm, right_sides, options);
  const std::optional<SavedIteration> saved = saved_iteration(comm, options, right_sides.rows());
  KrylovResult result = saved ? saved->so_far() : zero_guess(right_sides);
  Progress progress(comm, "iterations", 0);
  const auto start_from = [&](const ComplexMatrix& residuals) -> Recurrence {
    const Indices open = still_open(result.convergence, column_norms(comm, residuals), norms, options);
    const ComplexMatrix start = residuals(Eigen::all, open);
    return {open, start, start, start, column_dots(comm, start, start)};
  };
  const auto advance = [&](Recurrence& running) {
    result.solutions(Eigen::all, running.columns) += running.advance(comm, apply);
    const Vector left = column_norms(comm, running.residual).cwiseQuotient(norms(running.columns));
    Indices kept;
    for (Index i = 0; i < left.size(); ++i) {
      Convergence& state = result.convergence[running.columns[i]];
      state.history.push_back(left[i]);
      progress.update(state.iterations(), fmt::format("residual {:.1e}", left[i]));
      const bool goes_on = left[i] > options.goal() && state.iterations() < options.max_iterations;
      if (goes_on && running.rho[i] != 0.0) kept.push_back(i);
    }
    running = running.only(kept);
  };
  for (Recurrence running = saved ? Recurrence::read(*saved) : start_from(right_sides); !running.columns.empty();
       running = start_from(right_sides - apply(result.solutions))) {
    for (advance(running); !running.columns.empty(); advance(running)) {
      if (options.checkpoint == nullptr) continue;
      options.checkpoint->save_if_due([&](h5::OutputFile& file) {
        write_so_far(file, result);
        running.write(file);
      });
    }
  }
  return result;
}

}  // namespace metavie
