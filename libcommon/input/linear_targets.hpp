#pragma once

#include "input/target_places.hpp"

namespace metavie {

/// The parts of a target of kind "linear". Each has an adjoint source of its own, and their weighted mean is the whole.
[[nodiscard]] std::vector<Target> read_linear_targets(const Entry& entry, const Target& whole,
                                                      const TargetPlaces& places);

}  // namespace metavie
