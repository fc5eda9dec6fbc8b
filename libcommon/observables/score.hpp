#pragma once

#include <span>

#include "input/case.hpp"

/// The value of one target of an objective under one incidence, and how such values combine: docs/optimization.md.
namespace metavie {

struct Score {
  double value = 0;
  double bound = 0;  ///< The promise holds the value to `accuracy` times this.
  /// The value changes by the real part of the sum of these times the changes of some amplitudes of the field; and so
  /// by that of the work of the source's field on the change of the currents.
  ComplexMatrix weights{};
  Incidence source{};
  bool is_far_power = false;  ///< It is then a part of the whole, and has the whole's bound.
  Index incidence = 0;
  double weight = 1;  ///< The target's.
};

/// Of each score in their objective, which is the sum of their values by these.
[[nodiscard]] Vector shares_of(std::span<const Score> scores, bool takes_worst);

/// The objective of one run.
struct RunScore {
  double value = 0;
  double bound = 0;
  double weight = 0;  ///< The sum of its targets' sizes of weight.
};
[[nodiscard]] RunScore combined(std::span<const Score> scores, bool takes_worst);

/// The places of an incidence's.
[[nodiscard]] Range scores_of(std::span<const Score> scores, Index incidence);

/// The factor that takes one score's source nearest to another's, of the same target.
[[nodiscard]] Complex scale_between(const Score& from, const Score& to);

/// What a target keeps of a vector (Ex, Ey, Ez) under an incidence. It is Hermitian, and its own square.
[[nodiscard]] Tensor projector_of(const Target& target, const Incidence& incidence);
/// The state itself, of a target that has one.
[[nodiscard]] ComplexVec3 state_of(const Target& target, const Incidence& incidence);
/// The same two for a wave along a unit vector, with x and y turned as jones_axes() has them.
[[nodiscard]] Tensor projector_along(const Tensor& projector, const Vec3& direction);
[[nodiscard]] ComplexVec3 state_along(const ComplexVec3& state, const Vec3& direction);

}  // namespace metavie
