#pragma once

#include "coupling/far/tree_plan.hpp"
#include "coupling/near/pair_kernel.hpp"
#include "coupling/operator.hpp"

/// Makes the far part of C on a tree, which serves any array.
namespace metavie {

/// An atom reaches its leaf through a skeleton, so far leaves must lie where every family has one.
[[nodiscard]] TreeOptions within_reach(TreeOptions options, const Model& model, const Responses& responses);

/// The other atoms of the near leaves. It keeps a reference to `tree`.
[[nodiscard]] PartnersOf partners_in_tree(const BoxTree& tree);

/// Collective. The coupling must have its leaves and its slots.
template <class Real>
void add_tree(const Communicator& world, const Model& model, const Responses& responses, const TreePlan& plan,
              const BoxTree& tree, double tolerance, NestedCoupling<Real>& coupling);

}  // namespace metavie
