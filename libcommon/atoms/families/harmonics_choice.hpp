#pragma once

#include "atoms/families/family.hpp"

/// The cells and the highest harmonic of a body of revolution, by rule: (6) of docs/method.md.
namespace metavie {

/// For a family that has its sizes, material, crowding and refinement.
[[nodiscard]] Harmonics choose_harmonics(const Family& family, const Green& green, double accuracy);

}  // namespace metavie
