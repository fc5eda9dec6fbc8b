#pragma once

#include "atoms/families/family_plan.hpp"

/// How compress will couple the atoms, foreseen for the plan: docs/coupling.md. In doubt it takes the dearer way.
namespace metavie {

struct CouplingGuess {
  bool has_tables = false;  ///< For its near pairs.
  bool has_tree = false;
  double grid_nodes = 0;     ///< At all heights; 0 if there is no grid.
  double leaders_share = 1;  ///< Of the atoms.
  double sectors = 1;        ///< That any incidence lights.
};

[[nodiscard]] CouplingGuess guess_coupling(const Case& problem, const Array& array, const ArrayPlan& plan,
                                           double wavelength);

}  // namespace metavie
