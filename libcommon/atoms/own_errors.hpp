#pragma once

#include "atoms/unknowns.hpp"

/// What an atom's basis leaves out of its answer to the field that it really has: (A1) of docs/accuracy.md. The last
/// steps that the basis took are known, and those that it did not take are extrapolated from them.
namespace metavie {

/// Each has a column for each incidence.
struct OwnError {
  ComplexMatrix change;  ///< Of the currents.
  Matrix shares;         ///< For each atom, how many times its last step that is.
};

struct OwnErrors {
  OwnError of_mesh;  ///< Cells, order, anchors and integrals.
  OwnError of_harmonics;
};

/// The `currents` are Z_ii^-1 times the `fields`.
[[nodiscard]] OwnErrors own_errors(const Model& model, const AtomUnknowns& unknowns, const ComplexMatrix& fields,
                                   const ComplexMatrix& currents);

/// For each row of one atom's `answer` to a `field`, the share of it that stands for the harmonics that are left out.
/// Only the highest two have any. `harmonics` has the rows of each, of which those beyond the vectors' end are ignored.
[[nodiscard]] Vector beyond_harmonics(const std::vector<Indices>& harmonics, const ComplexVector& field,
                                      const ComplexVector& answer);

}  // namespace metavie
