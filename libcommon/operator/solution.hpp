#pragma once

#include <vector>

#include "platform/types.hpp"

namespace metavie {

struct Convergence {
  bool converged = false;
  double residual = 1;          ///< Computed afresh from the solution.
  std::vector<double> history;  ///< The residual at the start, and as the iteration tracked it after each step.

  [[nodiscard]] Index iterations() const { return std::ssize(history) - 1; }
};

/// The polarisation of one rank's atoms.
struct Solution {
  Indices atoms;
  /// A row for each incidence; the columns are the unknowns of those atoms, one atom after the other.
  ComplexMatrix coefficients;
  std::vector<Convergence> convergence;  ///< For each incidence.
  double compression_error = 0;
};

}  // namespace metavie
