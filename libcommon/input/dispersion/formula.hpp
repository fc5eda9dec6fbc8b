#pragma once

#include <cstddef>
#include <vector>

namespace metavie {

/// One of the nine dispersion formulas of the refractiveindex.info database. docs/material-files.md writes them out.
struct DispersionFormula {
  int number = 1;
  std::vector<double> coefficients;  ///< C1, C2, ...; those left off the end are 0.

  /// How many coefficients the formula has.
  [[nodiscard]] size_t most_coefficients() const;

  /// At a wavelength in micrometres. Not finite at a pole, nor where n^2 < 0.
  [[nodiscard]] double n_at(double wavelength) const;
};

}  // namespace metavie
