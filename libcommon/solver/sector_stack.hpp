#pragma once

#include "solver/system.hpp"

namespace metavie {

/// The vectors that an iteration works on: a column for each incidence, with its parts in all the sectors that any
/// incidence lights. They have the norms and the inner products of the whole array's amplitudes, so the iteration is
/// that of the whole array. The sectors run fastest, so that ranks may part the rows anywhere between atoms.
class SectorStack {
 public:
  /// Keeps a reference to `system`. `lit` is as System::lit_by() gives it.
  SectorStack(const System& system, const Indices& lit);

  [[nodiscard]] ComplexMatrix stacked(const SectorColumns& parts, Index waves) const;
  /// Collective. It leaves out the parts that are zero.
  [[nodiscard]] SectorColumns parts_of(const ComplexMatrix& stack) const;

 private:
  const System& system_;
  Indices sectors_;
};

}  // namespace metavie
