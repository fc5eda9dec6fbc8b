#pragma once

#include <array>
#include <optional>
#include <vector>

#include "coupling/far/box_tree.hpp"
#include "coupling/grid/grid_coupling.hpp"
#include "coupling/images/orbits.hpp"
#include "coupling/preconditioner/recursive_factor.hpp"
#include "media/point_source.hpp"

/// C as it is stored: the blocks between the modes of all atoms' envelopes, in (I + S C) y = b, which is (12) of
/// docs/method.md. C is symmetric. docs/coupling.md has its parts.
namespace metavie {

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

/// One rank's part of C. Far pairs go through the grid, or through the levels of a tree; with neither, every pair is
/// near.
template <class Real>
struct NestedCoupling {
  Range slots;
  Indices work;  ///< Of every slot in a product, by which they are dealt to the ranks.
  NearCoupling<Real> near;
  std::optional<GridCoupling<Real>> grid;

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

/// Where each rank's slots begin, and last their number: whole orbits, of nearly equal work.
[[nodiscard]] Indices slot_cuts(const AtomBases& bases, const Indices& work, Index ranks);
[[nodiscard]] Range share_of_slots(const Communicator& world, const AtomBases& bases, const Indices& work);

template <class Real>
struct Operator {
  AtomBases bases;
  NestedCoupling<Real> coupling;
  std::optional<RecursiveFactor> factor{};
};

/// The least tolerance, of compression or of the solver, that products in single precision can meet.
inline constexpr double single_precision_limit = 1e-5;

}  // namespace metavie
