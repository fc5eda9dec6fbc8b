#pragma once

#include "observables/peak_search.hpp"

/// Finds a lens's focal spot, and its figures. docs/figures.md defines them.
namespace metavie {

struct LeavingLight;

/// What has no meaning, such as the efficiency under a dipole, is not a number.
struct Focus {
  FocusOutcome outcome = FocusOutcome::found;
  Vec3 position;
  double peak_intensity = 0;  ///< |E|^2.
  Vec2 fwhm;
  double efficiency = 0;
  double strehl_ratio = 0;
  double numerical_aperture = 0;
  double incident_power = 0;  ///< On the aperture.
  double ideal_width = 0;     ///< Of the focus of an ideal lens with that aperture, as is the depth.
  double ideal_depth = 0;

  /// Pictures of |E|^2, with x fastest: the focal plane, and the section along x and z.
  Vector x, y, z;
  Vector spot, axial;
  Vector airy;  ///< With unit peak, along x.
};

/// Collective. For each incidence, the peak of |E|^2 over the aperture and within the request's range of z.
[[nodiscard]] std::vector<Focus> find_foci(const LeavingLight& light, const FocusRequest& request);

/// Collective. The same with no search and no pictures, from the foci of nearly the same light.
[[nodiscard]] std::vector<Focus> follow_foci(const LeavingLight& light, const FocusRequest& request,
                                             const std::vector<const Focus*>& known);

}  // namespace metavie
