#pragma once

#include <array>

#include "platform/communicator.hpp"

namespace metavie {

/// The only door to ScaLAPACK: a square matrix dealt block-cyclically to a grid of all the ranks.
class DistributedMatrix {
 public:
  /// Collective. It starts as zero.
  DistributedMatrix(Communicator comm, Index size);

  /// Keeps the entries of `block` that this rank holds.
  void set_block(Index first_row, Index first_col, const Eigen::Ref<const ComplexMatrix>& block);

  /// Collective. Factors the matrix in place by LU, with LAPACK on one rank. Every rank gives all the right sides, and
  /// gets all the solutions.
  [[nodiscard]] ComplexMatrix solve(const ComplexMatrix& right_sides) &&;

 private:
  /// Of the indices along `axis`, those that this rank holds: their places within `range`, and in its storage.
  [[nodiscard]] std::pair<Indices, Indices> held(int axis, Range range) const;

  Communicator comm_;
  Index size_;
  std::array<int, 2> grid_{};
  std::array<int, 2> place_{};
  ComplexMatrix local_;
};

}  // namespace metavie
