#include "input/layouts/gds_caps.hpp"

#include <algorithm>

#include "input/layouts/plane_area.hpp"

namespace metavie {
namespace {

bool have_same_outline(const GdsLibrary& library, const GdsPiece& a, const GdsPiece& b) {
  constexpr double most_steps = 1.5;  // Two roundings of one corner.
  if (std::max((a.bounds.min() - b.bounds.min()).norm(), (a.bounds.max() - b.bounds.max()).norm()) > 2 * most_steps)
    return false;
  return placed_points(library, a) == placed_points(library, b) ||
         PlaneArea(placed_loops(library, a)).misfit(PlaneArea(placed_loops(library, b))) <= most_steps;
}

}  // namespace

Index stack_caps(std::vector<GdsPiece>& pieces, const GdsLibrary& library, std::vector<GdsLayer>& layers) {
  std::vector<bool> may_be_capped;
  for (const GdsLayer& lower : layers)
    may_be_capped.push_back(std::ranges::any_of(layers, [&](const GdsLayer& upper) { return upper.may_cap(lower); }));
  Indices rising;
  for (Index i = 0; i < std::ssize(pieces); ++i) {
    if (may_be_capped[pieces[i].layer]) rising.push_back(i);
  }
  if (rising.empty()) return 0;
  std::ranges::stable_sort(rising, {}, [&](Index piece) { return layers[pieces[piece].layer].z; });
  const GdsPieceTree tree(pieces);
  std::map<std::pair<size_t, size_t>, size_t> stacked;
  std::vector<bool> is_cap(pieces.size());
  for (const Index base : rising) {
    GdsPiece& lower = pieces[base];
    const Indices near = is_cap[base] ? Indices() : tree.near(lower.bounds);
    const auto fits = [&](Index other) {
      return !is_cap[other] && layers[pieces[other].layer].may_cap(layers[lower.layer]) &&
             have_same_outline(library, lower, pieces[other]);
    };
    for (auto cap = std::ranges::find_if(near, fits); cap != near.end(); cap = std::ranges::find_if(near, fits)) {
      is_cap[*cap] = true;
      const auto [found, is_new] = stacked.try_emplace({lower.layer, pieces[*cap].layer}, layers.size());
      if (is_new) layers.push_back(layers[lower.layer].capped_with(layers[pieces[*cap].layer]));
      lower.layer = found->second;
    }
  }
  erase_pieces(pieces, is_cap);
  return std::ranges::count(is_cap, true);
}

}  // namespace metavie
