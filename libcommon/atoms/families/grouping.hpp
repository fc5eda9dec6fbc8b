#pragma once

#include "atoms/families/envelopes.hpp"
#include "input/error_budget.hpp"

/// Which atoms share a family: "Families" of docs/method.md. One family is cheapest to make, but its envelope and its
/// narrowest gap are paid for by every member, so atoms are parted wherever that saves time.
namespace metavie {

/// What decides the families of one array at one wavelength.
struct GroupingInput {
  const Array& array;
  std::vector<Sizes> sizes;            ///< Of each kind.
  std::vector<Sizes> least_sizes;      ///< The same; or under a design, where those are the most, the least.
  Indices pool_of_kind;                ///< Only kinds of one pool may share a family.
  std::vector<bool> may_revolve;       ///< For each kind: whether it may be a body of revolution.
  std::vector<double> smallest_balls;  ///< From smallest_balls_near().
  bool is_layered = false;
  double wavenumber = 0;
  ErrorBudget budget;
  bool will_turn = false;  ///< The atoms are to take many angles, whatever they have now.

  [[nodiscard]] bool has_span(Index kind) const { return (least_sizes[kind] != sizes[kind]).any(); }
};

struct Group {
  Indices atoms;
  Carrier carrier = Carrier::unknowns;
};

/// A family with only its pattern, carrier and the sizes of these atoms: listed, or a range that just holds them.
[[nodiscard]] Family outline_of(const GroupingInput& input, const Group& group);

[[nodiscard]] Array as_envelopes(const GroupingInput& input, const std::vector<Group>& groups);

/// Every envelope leaves a gap that its carrier can reach across.
[[nodiscard]] std::vector<Group> group_atoms(const GroupingInput& input);
/// Each kind alone, on its unknowns.
[[nodiscard]] std::vector<Group> group_by_kind(const Array& array);

}  // namespace metavie
