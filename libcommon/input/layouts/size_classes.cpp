#include "input/layouts/size_classes.hpp"

#include <algorithm>
#include <cmath>

namespace metavie {
namespace {

/// Wider than two slacks, so that a match lies in the same bin or the next.
constexpr double size_bin_width = 3;
/// Only much reduced cells crowd a bin. Sizes past this number merge only if they are equal, in the catalogue.
constexpr size_t most_classes_in_bin = 100;

}  // namespace

Index SizeClasses::add(const Sizes& sizes) {
  const Vec2 value(sizes[0].value, sizes[1].value);
  const Vec2 slack = Vec2(sizes[0].slack, sizes[1].slack) + 1e-13 * value;
  const Vec2 low = value - slack, high = value + slack, bin = (value / size_bin_width).array().floor();
  std::optional<Index> best;
  const auto distance = [&](Index i) { return (classes_[i].mean - value).squaredNorm(); };
  for (const double dx : {-1, 0, 1}) {
    for (const double dy : {-1, 0, 1}) {
      const auto near = classes_by_bin_.find({bin.x() + dx, bin.y() + dy});
      if (near == classes_by_bin_.end()) continue;
      for (const Index i : near->second) {
        const bool overlaps =
            (classes_[i].low.array() <= high.array()).all() && (low.array() <= classes_[i].high.array()).all();
        if (overlaps && (!best || distance(i) < distance(*best))) best = i;
      }
    }
  }
  if (!best) {
    best = std::ssize(classes_);
    classes_.push_back({low, high, value});
    Indices& in_bin = classes_by_bin_[{bin.x(), bin.y()}];
    if (in_bin.size() < most_classes_in_bin) in_bin.push_back(*best);
  }
  Class& joined = classes_[*best];
  joined.low = joined.low.cwiseMax(low);
  joined.high = joined.high.cwiseMin(high);
  joined.mean += (value - joined.mean) / ++joined.members;
  return *best;
}

Vec2 SizeClasses::sizes_of(Index size_class, bool prefer_whole) const {
  const Class& found = classes_[size_class];
  Vec2 sizes;
  for (const Index i : {0, 1}) {
    const double low = found.low[i], high = found.high[i];
    // A range that is a point but for arithmetic comes from an exact member.
    sizes[i] = high - low < 1e-12 * high ? (low + high) / 2 : std::clamp(found.mean[i], low, high);
    const double whole = std::round(sizes[i]);
    if (prefer_whole && whole > 0 && low <= whole && whole <= high) sizes[i] = whole;
  }
  return sizes;
}

}  // namespace metavie
