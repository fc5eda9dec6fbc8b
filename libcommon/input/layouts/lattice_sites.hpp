#pragma once

#include "input/entry.hpp"

/// The places of the layouts on a lattice, about the origin in z = 0.
namespace metavie {

struct LatticePattern {
  /// From "pattern" and "pitch".
  explicit LatticePattern(const Entry& layout);

  bool is_hexagonal;
  double pitch;

  [[nodiscard]] double row_pitch() const { return is_hexagonal ? pitch * std::numbers::sqrt3 / 2 : pitch; }
  /// Row by row. With odd counts one lies at the origin, so that an aperture cuts a symmetric patch.
  [[nodiscard]] std::vector<Vec3> sites(Index columns, Index rows, double radius) const;
};

}  // namespace metavie
