#pragma once

#include "accuracy/estimate.hpp"

namespace metavie {

struct Outcome {
  Solution solution;
  Estimate estimate;
  Matrix gradients{};  ///< As Gradients::values(); empty unless the case wants them.
};

/// Solves a case's incidences for one Bloch vector, which a finite array has no need of.
using SolveSome = std::function<Outcome(const Case& problem, const Vec2& bloch)>;

/// A periodic cell is another system for each Bloch vector, so its incidences are taken in groups.
[[nodiscard]] Outcome solve_by_bloch_vectors(const Case& problem, const Model& model, const SolveSome& solve_some);

}  // namespace metavie
