#pragma once

#include "accuracy/verdict.hpp"
#include "solver/system.hpp"

/// What each cause of error would change in each atom, if its neighbours stayed as they are: docs/accuracy.md.
namespace metavie {

/// Each matrix has a column for each incidence, and the first two a row for each mode of this rank.
struct Defect {
  ComplexMatrix sent;     ///< Of y, for the same field.
  ComplexMatrix coupled;  ///< Of C y, for the same y.
  OwnChanges own;
  Matrix blame;  ///< A row for each of this rank's atoms: the work of its field on its change.

  Defect& operator+=(const Defect& other);
};

using Defects = std::array<Defect, all_causes.size()>;

/// Collective. One for each Cause.
[[nodiscard]] Defects defects_of(const System& system, const Solution& solution, const std::vector<Incidence>& waves);

}  // namespace metavie
