#pragma once

#include <algorithm>
#include <limits>
#include <vector>

#include "platform/types.hpp"

namespace metavie {

struct HeightRange {
  double bottom = -std::numeric_limits<double>::infinity();
  double top = std::numeric_limits<double>::infinity();

  [[nodiscard]] bool holds(double z) const { return bottom <= z && z <= top; }
};

/// The heights at which one flat medium gives way to another. The *layers* between and beyond them count from the
/// bottom, so the first and the last are half-spaces. With no face, all of space is layer 0.
struct Faces {
  std::vector<double> heights{};  ///< Rising.

  [[nodiscard]] bool empty() const { return heights.empty(); }
  [[nodiscard]] Index top_layer() const { return std::ssize(heights); }
  /// A point on a face counts as above it.
  [[nodiscard]] Index layer_at(double z) const { return std::ranges::upper_bound(heights, z) - heights.begin(); }
  /// Both are infinite where a half-space has none.
  [[nodiscard]] double floor(Index layer) const {
    return layer > 0 ? heights[layer - 1] : -std::numeric_limits<double>::infinity();
  }
  [[nodiscard]] double ceiling(Index layer) const {
    return layer < top_layer() ? heights[layer] : std::numeric_limits<double>::infinity();
  }
  [[nodiscard]] HeightRange range(Index layer) const { return {floor(layer), ceiling(layer)}; }
  /// The highest face or `z`, whichever is higher; and the reverse.
  [[nodiscard]] double above_all(double z) const { return std::max(z, floor(top_layer())); }
  [[nodiscard]] double below_all(double z) const { return std::min(z, ceiling(0)); }
};

}  // namespace metavie
