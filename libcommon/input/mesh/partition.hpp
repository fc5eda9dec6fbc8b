#pragma once

#include <algorithm>

#include "platform/types.hpp"

namespace metavie {

/// Disjoint sets of the numbers below a count. The least member stands for its set.
class Partition {
 public:
  explicit Partition(Index count) : parent_(indices_of({0, count})) {}

  [[nodiscard]] Index first_of(Index member) {
    while (parent_[member] != member) member = parent_[member] = parent_[parent_[member]];
    return member;
  }
  void join(Index a, Index b) {
    a = first_of(a);
    b = first_of(b);
    parent_[std::max(a, b)] = std::min(a, b);
  }

 private:
  Indices parent_;
};

}  // namespace metavie
