#pragma once

#include "input/case.hpp"
#include "input/entry.hpp"

/// The phase that a layout is to give the light: docs/design.md.
namespace metavie {

/// The light that leaves the atoms.
struct ExitWave {
  double wavenumber = 0;
  double face = 0;  ///< The z at which it does.
  double way = 1;   ///< The sign of z along which it goes.
};

/// In radians, at a place in the plane.
using PhaseProfile = std::function<double(const Vec2&)>;

/// One term, or the sum of a list of them.
[[nodiscard]] PhaseProfile read_phase_profile(const Entry& profile, const ExitWave& exit, const Case& problem);

}  // namespace metavie
