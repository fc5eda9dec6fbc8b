#pragma once

#include <algorithm>
#include <tuple>
#include <vector>

#include "platform/types.hpp"

namespace metavie {

/// Gathers meshes of one body, to choose the one with the fewest cells among those that are well shaped. A mesh's
/// quality is that of its worst cell, from 0 for a flat one to 1.
template <class Cells>
class MeshChoice {
 public:
  explicit MeshChoice(double good_quality) : good_quality_(good_quality) {}

  void offer(Cells cells, Index count, double quality) {
    best_quality_ = std::max(best_quality_, quality);
    offers_.push_back({std::move(cells), count, quality});
  }

  [[nodiscard]] bool empty() const { return offers_.empty(); }
  [[nodiscard]] bool has_good_mesh() const { return best_quality_ >= good_quality_; }

  /// Where the body itself forces bad cells, half of the best quality on offer is enough.
  [[nodiscard]] const Cells& fewest() const {
    const double needed = has_good_mesh() ? good_quality_ : best_quality_ / 2;
    const auto rank = [&](const Offer& offer) {
      return std::tuple(offer.quality < needed, offer.count, -offer.quality);
    };
    return std::ranges::min_element(offers_, {}, rank)->cells;
  }

 private:
  struct Offer {
    Cells cells;
    Index count;
    double quality;
  };

  double good_quality_;
  double best_quality_ = 0;
  std::vector<Offer> offers_;
};

/// Of one shape, from fill_surface() or mesh_polygon(); far more than can be solved for.
inline constexpr double most_generated_cells = 1e6;

}  // namespace metavie
