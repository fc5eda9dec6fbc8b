#pragma once

#include "observables/spectrum_grid.hpp"
#include "platform/linear_algebra.hpp"

/// The spectrum of some atoms' currents, summed atom by atom. A result has a row for each wavevector.
namespace metavie {

struct BothWays {
  ComplexMatrix upward;
  ComplexMatrix downward;  ///< Empty if it is not wanted.
};

/// A source's phase is its atom's times its offset's, so the sum over a batch is one matrix product.
class DirectSpectrum {
 public:
  /// Keeps a reference to `batch`. The sums may be in `single` precision.
  DirectSpectrum(const SourceBatch& batch, bool single);

  /// Adds those of some fields, at the `lateral` wavevectors with +kz, as they are at z = `top`, and with -kz, as they
  /// are at z = `bottom`.
  void add(BothWays& sums, const Points& lateral, const ComplexVector& kz, double top, double bottom,
           Range fields) const;

 private:
  /// `phases` has a column for each atom.
  [[nodiscard]] ComplexMatrix sum_over_atoms(const SplitMatrix& phases, Range fields) const;

  const SourceBatch& batch_;
  Vector scales_;
  SingleMatrix rounded_;  ///< If not empty, it has the currents, with each column over its scale.
};

}  // namespace metavie
