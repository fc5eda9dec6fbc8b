#pragma once

#include "observables/observation.hpp"

/// How far two observations of nearly the same solution differ, figure by figure, in the measure of the promise of
/// `accuracy`.
namespace metavie {

struct FigureChange {
  std::string name;              ///< Its place in a run of results.json, such as "cones[1].co.power".
  double change = 0;             ///< Within its bound if this is at most `accuracy`. Infinite if a number became none.
  std::optional<Index> point{};  ///< Of a field, its place among the case's points.
};

/// One entry for each figure that `seen` has a value for. `other` may have been observed `beside` it.
[[nodiscard]] std::vector<FigureChange> changes_between(const Observation& seen, const Observation& other);

}  // namespace metavie
