#pragma once

#include "platform/linear_algebra.hpp"

/// Point sources, and how kernels couple them: the terms of (3) in docs/method.md.
namespace metavie {

/// A point source has four strengths: k P_x, k P_y, k P_z and the charge, where P is its polarisation over the
/// background's permittivity. The factor k gives all four one unit.
inline constexpr Index source_components = 4;
inline constexpr Index charge_component = 3;
inline constexpr Range all_components{0, source_components};

/// Rows of Green::fields() for each target: E, and H times the impedance of vacuum.
inline constexpr Index field_components = 6;

/// How one kernel couples the strengths of a target (rows) and a source. It is symmetric or antisymmetric, and its
/// kernel is the same.
using Mixing = Eigen::Matrix4d;

/// The run of components that a mixing couples.
[[nodiscard]] inline Range mixed_components(const Mixing& mixing) {
  Range used = all_components;
  while (mixing.col(used.begin).isZero(0)) ++used.begin;
  while (mixing.col(used.end - 1).isZero(0)) --used.end;
  return used;
}

/// One matrix for each kernel, with a row for each target and a column for each source.
using Kernels = std::vector<SplitMatrix>;

/// In a stack, the place of the one kernel that changes its sign as target and source change places.
inline constexpr Index odd_kernel = 4;

/// `sum` may be empty.
inline void add_to(Kernels& sum, Kernels more) {
  for (size_t n = 0; n < sum.size(); ++n) {
    more[n].re += sum[n].re;
    more[n].im += sum[n].im;
  }
  sum = std::move(more);
}

/// The same kernels from the targets to the sources.
[[nodiscard]] inline Kernels reversed(Kernels kernels) {
  for (Index n = 0; n < std::ssize(kernels); ++n) {
    const double sign = n == odd_kernel ? -1 : 1;
    kernels[n] = {sign * kernels[n].re.transpose(), sign * kernels[n].im.transpose()};
  }
  return kernels;
}

}  // namespace metavie
