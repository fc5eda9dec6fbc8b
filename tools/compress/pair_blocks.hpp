#pragma once

#include <map>

#include "shared_modes.hpp"

namespace metavie {

/// Computes blocks of C between any two atoms, and remembers them as long as that pays, as on a lattice.
template <class Real>
class PairBlocks {
 public:
  using Block = MatrixOf<std::complex<Real>>;
  /// Pairs with the same key have the same block.
  using Key = std::array<double, 8>;

  /// Keeps references to both.
  PairBlocks(const Model& model, const SharedModes& shared) : model_(model), shared_(shared) {}

  [[nodiscard]] Key key_of(Index test, Index source) const;
  /// A row for each mode of `test` that reaches `source`. It lasts until the next call.
  const Block& between(Index test, Index source);

 private:
  [[nodiscard]] ComplexMatrix compute(Index test, Index source) const;

  const Model& model_;
  const SharedModes& shared_;
  std::map<Key, Block> remembered_;
  Index remembered_entries_ = 0;
  Index hits_less_misses_ = 0;
  Block latest_;
};

}  // namespace metavie
