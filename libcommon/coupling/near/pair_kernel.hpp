#pragma once

#include "atoms/mode_blocks.hpp"
#include "coupling/images/image_halo.hpp"

/// What the near blocks are blocks of.
namespace metavie {

struct PairKernel {
  /// What an atom has toward a partner across a gap.
  std::function<const Reach&(Index atom, double gap)> reach;
  /// Between two atoms on those reaches, with a row for each mode of the first, if that stood so far aside of the
  /// other.
  std::function<ComplexMatrix(const std::array<Index, 2>& atoms, const std::array<const Reach*, 2>& reaches,
                              const Vec2& offset)>
      block;
  double wavenumber = 0;    ///< The largest along the plane.
  bool is_singular = true;  ///< Where two envelopes touch.
};

/// The slots whose blocks with a slot are wanted. If it names another, that one names it too.
using PartnersOf = std::function<Indices(Index slot)>;

}  // namespace metavie
