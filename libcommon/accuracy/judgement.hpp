#pragma once

#include "accuracy/verdict.hpp"
#include "observables/observe.hpp"

/// From the changes of a run's figures to its verdict.
namespace metavie {

/// The estimated error of a figure that changes so much from a solution to its shadow.
[[nodiscard]] double error_for(double change, const ErrorBudget& budget);

/// Collective. The worst of all the figures that were `seen` of the shadow's solution.
[[nodiscard]] std::vector<Verdict> judge(const Communicator& world, const Case& problem, const Model& model,
                                         const Responses& responses, const std::vector<Observation>& seen,
                                         const Solution& shadow, const std::vector<Finding>& findings);

/// An imbalance of energy is an error for certain, whatever else is known.
[[nodiscard]] Verdict with_balance(Verdict verdict, const Observation& seen);

}  // namespace metavie
