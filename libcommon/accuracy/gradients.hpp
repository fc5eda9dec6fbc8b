#pragma once

#include "accuracy/verdict.hpp"
#include "observables/score.hpp"
#include "solver/sensitivity.hpp"

namespace metavie {

/// The gradient of a solution's objective, and the estimate of its error: docs/optimization.md.
class Gradients {
 public:
  /// Collective. It solves the adjoints with the system `reversed`, which is `system` for the opposite Bloch vector.
  /// Keeps references to the first four.
  Gradients(const Case& problem, const System& system, const System& reversed, const Solution& solution,
            const SolveOptions& options);

  /// A column for each incidence, and rows that run through the variables and then the atoms.
  [[nodiscard]] const Matrix& values() const { return values_; }
  [[nodiscard]] const std::vector<Convergence>& convergence() const { return adjoints_.convergence; }

  /// Collective. The `shadow` is of some causes, and it and the findings have only the incidences `waves`.
  void add_errors(std::vector<Finding>& findings, const Solution& shadow, const Indices& waves,
                  std::span<const Cause> causes);

 private:
  [[nodiscard]] OwnAtoms own_atoms() const {
    return {system_.world, system_.model, system_.responses, system_.atoms, system_.modes};
  }
  [[nodiscard]] SourcePairs sources_of(const Indices& scores) const;
  /// What each of these scores' complex gradients would gain if the causes were made good.
  [[nodiscard]] ComplexMatrix changes_of(const Indices& scores, const Solution& shadow, const Indices& waves,
                                         std::span<const Cause> causes);
  /// In the measure of the promise.
  [[nodiscard]] double size_of_change(Index incidence, const Vector& change) const;

  const Case& problem_;
  const System& system_;
  const System& reversed_;
  const Solution& solution_;
  ModeMotions motions_;
  std::vector<Score> scores_;
  Vector shares_;  ///< Of each score in its own run's objective.
  Solution adjoints_;
  ComplexMatrix slopes_;  ///< For each score; its gradient is the real part.
  Matrix values_;
};

}  // namespace metavie
