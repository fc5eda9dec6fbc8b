#pragma once

#include <functional>
#include <optional>

#include "platform/types.hpp"

/// The only door to NLopt.
namespace metavie {

/// A smooth function at one point.
struct Slope {
  Vector point;
  double value = 0;
  Vector gradient;
};

/// It gives nothing once the search is to stop.
using SlopeAt = std::function<std::optional<Slope>(const Vector& point)>;

/// Climbs by L-BFGS within the bounds, until `slope_at` stops it or it can gain no more. Its first step moves no
/// variable by more than `first_step`.
void climb(const Slope& start, const Vector& low, const Vector& high, double first_step, const SlopeAt& slope_at);

}  // namespace metavie
