#include "input/mesh/bounds_tree.hpp"

#include <algorithm>

namespace metavie {

BoundsTree::BoundsTree(const std::vector<Bounds>& items, Index leaf_size) : order_(indices_of({0, std::ssize(items)})) {
  add_subtree(items, {0, std::ssize(items)}, leaf_size);
}

void BoundsTree::add_subtree(const std::vector<Bounds>& items, Range slots, Index leaf_size) {
  Node parent{Bounds(), slots};
  Bounds centres;
  for (const Index item : this->items(parent)) {
    parent.bounds.extend(items[item]);
    centres.extend(items[item].center());
  }
  const size_t number = nodes_.size();
  nodes_.push_back(parent);
  if (slots.size() <= leaf_size) return;

  Index axis = 0;
  centres.sizes().maxCoeff(&axis);
  const Index middle = slots.begin + slots.size() / 2;
  std::ranges::nth_element(order_.begin() + slots.begin, order_.begin() + middle, order_.begin() + slots.end, {},
                           [&](Index item) { return items[item].min()[axis] + items[item].max()[axis]; });
  add_subtree(items, {slots.begin, middle}, leaf_size);
  nodes_[number].second_child = std::ssize(nodes_);
  add_subtree(items, {middle, slots.end}, leaf_size);
}

}  // namespace metavie
