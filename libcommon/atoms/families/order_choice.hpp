#pragma once

#include "atoms/families/family_plan.hpp"
#include "atoms/families/lone_atom.hpp"
#include "input/error_budget.hpp"

/// Raises a family's order until its hardest member's response settles: "Choosing the order" of docs/method.md.
namespace metavie {

struct Settled {
  Family family;
  BlockDiagonal self_block;  ///< Of the first anchor.
  LoneResponse response;
  std::vector<double> changes;  ///< Of that, with each of the last one or two orders.
};

/// The first that is tried, and the highest that may be.
[[nodiscard]] Range orders_of(const Family& family, double accuracy);

/// Collective. An order that is `given` is kept, and only its error is estimated.
[[nodiscard]] Settled settle_order(const Communicator& team, const FamilyPlan& plan, const Green& green,
                                   const ErrorBudget& budget, std::optional<Index> given);

}  // namespace metavie
