#pragma once

#include "platform/linear_algebra.hpp"

/// Block-diagonal matrices, with their products and factors.
namespace metavie {

/// A square matrix that couples only indices of one class. A class may list several copies of its block's indices, one
/// after the other, as the cosine and the sine of a harmonic share a block.
struct BlockDiagonal {
  std::vector<Indices> classes;
  std::vector<ComplexMatrix> blocks;

  [[nodiscard]] static BlockDiagonal zero(std::vector<Indices> classes);
  [[nodiscard]] Index size() const;
  [[nodiscard]] ComplexMatrix dense() const;
  /// The part on some rising `indices`, which are numbered anew. The copies of a block must keep the same rows.
  [[nodiscard]] BlockDiagonal part_on(const Indices& indices) const;
  [[nodiscard]] ComplexMatrix operator*(const ComplexMatrix& x) const;
};

struct BlockLu {
  std::vector<Indices> classes;
  std::vector<LuFactors> blocks;

  /// A right side that lies in one class costs that class alone.
  [[nodiscard]] ComplexMatrix solve(ComplexMatrix right_sides) const;
};

[[nodiscard]] BlockLu lu_factor(BlockDiagonal a);

/// For each index: its class, and its place there.
[[nodiscard]] std::vector<std::pair<Index, Index>> places_in(const std::vector<Indices>& classes);

}  // namespace metavie
