#pragma once

#include <array>
#include <map>

#include "input/layouts/outline_fits.hpp"

namespace metavie {

/// Sorts pairs of rounded lengths, such as a rectangle's sides, into classes that could have been equal before
/// rounding. A class keeps the range that all its members allow, so it cannot creep from one size to the next.
class SizeClasses {
 public:
  using Sizes = std::array<RoundedLength, 2>;

  /// The class, counted from 0, in logarithmic time.
  [[nodiscard]] Index add(const Sizes& sizes);

  /// The members' mean, within the range. With `prefer_whole`, the nearest whole numbers if they are in the range.
  [[nodiscard]] Vec2 sizes_of(Index size_class, bool prefer_whole) const;

 private:
  struct Class {
    Vec2 low;
    Vec2 high;
    Vec2 mean;
    double members = 0;
  };

  std::vector<Class> classes_;
  std::map<std::pair<double, double>, Indices> classes_by_bin_;  ///< Where each one's first member lies.
};

}  // namespace metavie
