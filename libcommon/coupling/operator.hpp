#pragma once

#include <array>
#include <optional>
#include <vector>

#include "coupling/far/box_tree.hpp"
#include "coupling/preconditioner/recursive_factor.hpp"
#include "media/point_source.hpp"

/// C as it is stored: the blocks between the modes of all atoms' envelopes, in (I + S C) y = b, which is (12) of
/// docs/method.md. C is symmetric. Atoms are numbered by slot, their place in the tree's order.
namespace metavie {

/// The rows of the system.
struct AtomBases {
  Indices order;     ///< The atom in each slot.
  Indices modes;     ///< For each slot.
  double error = 0;  ///< Of the blocks of C, relatively, on the modes that they have.
};

/// A block of C between atoms of near leaves, on as many leading modes as their distance calls for. It is stored
/// once, with `holder`, and has a row for each mode of `partner`.
struct NearPair {
  Index holder = 0;
  Index partner = 0;
  Index holder_modes = 0;
  Index partner_modes = 0;
};

/// A lattice has the same few blocks all over, and they are stored once.
struct RepeatedPair {
  Index holder = 0;
  Index partner = 0;
  Index block = 0;
};

/// Pairs that follow one another with the same holder and holder_modes lie one above the other, in one
/// column-major matrix.
struct Strip {
  Range pairs;
  Index first_entry = 0;
  Index rows = 0;
  Index cols = 0;
};

[[nodiscard]] std::vector<Strip> strips_of(const std::vector<NearPair>& pairs);
[[nodiscard]] Index entry_count(const std::vector<NearPair>& pairs);

/// One kernel between the skeletons of two boxes, as T S^T. Each factor holds its real columns and then its
/// imaginary ones. The opposite offset has the transpose, and is not stored.
template <class Real>
struct BoxCoupling {
  Index level = 0;
  Index kernel = 0;
  Index row = 0;       ///< The source box's place along z, where the medium depends on height.
  GridPlace offset{};  ///< From the source's box to the target's.
  MatrixOf<Real> target_factor;
  MatrixOf<Real> source_factor;
};

[[nodiscard]] inline bool is_stored_offset(const GridPlace& offset) {
  return offset > GridPlace{};
}

/// What all boxes of one level share.
struct TreeLevel {
  Index points = 0;  ///< In the skeleton.
  /// For each octant, the map from a child's strengths to its parent's; empty where no box is.
  std::array<Matrix, 8> from_children;
};

/// One rank's part of C. With no levels, every pair of atoms is near.
template <class Real>
struct NestedCoupling {
  Range slots;
  std::vector<NearPair> pairs;             ///< Those held by these slots.
  std::vector<std::complex<Real>> strips;  ///< End to end.
  std::vector<RepeatedPair> repeats;       ///< The other pairs that these slots hold, by rising holder.
  std::vector<MatrixOf<std::complex<Real>>> repeated_blocks;
  std::vector<GridPlace> leaves;  ///< For every atom.
  /// Point sources for the modes that reach beyond the near leaves, as Skeleton::by_function() has them, unturned.
  std::vector<MatrixOf<Real>> far_sources;
  Indices far_source_of;  ///< For every slot.
  /// For each of these slots, the strengths on its leaf's skeleton (rows) that stand for each of those points.
  std::vector<Real> leaf_maps;
  std::vector<TreeLevel> levels;
  std::vector<BoxCoupling<Real>> couplings;  ///< After compression, this rank's share; for products, all.

  /// Of every slot's map to its leaf.
  [[nodiscard]] Indices leaf_map_entries() const {
    Indices entries;
    for (const Index which : far_source_of)
      entries.push_back(levels[0].points * far_sources[which].rows() / source_components);
    return entries;
  }
};

/// The work of each slot in a product: the entries of its near blocks and of its map to the leaf.
[[nodiscard]] Indices slot_entries(Indices near_entries, const Indices& leaf_map_entries);

template <class Real>
struct Operator {
  AtomBases bases;
  NestedCoupling<Real> coupling;
  std::optional<RecursiveFactor<Real>> factor{};
};

/// The least tolerance, of compression or of the solver, that products in single precision can meet.
inline constexpr double single_precision_limit = 1e-5;

}  // namespace metavie
