#pragma once

#include "accuracy/verdict.hpp"
#include "solver/system.hpp"

/// What each cause of error would change in each atom, if its neighbours stayed as they are: docs/accuracy.md.
namespace metavie {

/// With the tables' highest degree, what is left is several times less than the change that it made.
inline constexpr double left_after_top_degree = 0.25;

/// Each matrix has a column for each incidence, and the first two a row for each mode of this rank.
struct Defect {
  ComplexMatrix sent;     ///< Of y, for the same field.
  ComplexMatrix coupled;  ///< Of C y, for the same y.
  OwnChanges own;
  Matrix blame;  ///< A row for each of this rank's atoms: the work of its field on its change. Only in Defects.
};

/// Collective. Of some causes together.
[[nodiscard]] Defect defect_of(const System& system, const Solution& solution, const std::vector<Incidence>& waves,
                               std::span<const Cause> causes);

using Defects = std::vector<Defect>;

/// Collective. One for each Cause, which takes ten times the solution's amplitudes in memory.
[[nodiscard]] Defects defects_of(const System& system, const Solution& solution, const std::vector<Incidence>& waves);

}  // namespace metavie
