#pragma once

#include "observables/peak_search.hpp"
#include "observables/wavefront.hpp"

/// The figures of a lens in a plane that the user fixes. docs/figures.md defines them.
namespace metavie {

struct LeavingLight;

/// What fields.h5 holds of a focal plane.
struct FocalPictures {
  Vector offsets;
  PartRows flux;  ///< With x fastest.
  Vector radii;
  PartRows encircled_energy;
  Vector ideal_encircled_energy;
  Wavefront wavefront;
};

/// What has no meaning is not a number.
struct FocalPlane {
  Vec3 point;
  std::optional<FocusOutcome> outcome;  ///< If the point was searched for.
  double radius = 0;                    ///< The window's.
  double numerical_aperture = 0;
  double ideal_width = 0;
  Vec2 fwhm;
  double incident_power = 0;
  Parts passed_power;
  Parts intensity;
  double ideal_intensity = 0;  ///< Behind an ideal lens that passes the same power.
  PartRows disc_powers;        ///< A row for each of the request's discs.
  Vector frequencies;
  std::array<PartRows, 2> mtf;  ///< Along x and y, with a row for each frequency.
  Vector ideal_mtf;
  Parts wavefront_error;
  std::optional<FocalPictures> pictures;

  [[nodiscard]] Parts strehl_ratio() const { return intensity / ideal_intensity; }
  [[nodiscard]] PartRows efficiencies() const { return disc_powers / incident_power; }
  [[nodiscard]] PartRows encircled_energies() const { return disc_powers / passed_power[whole_part]; }
};

/// One incidence's light on the two grids of a FocalGeometry.
struct FocalSamples {
  PlaneSamples window;
  PlaneSamples exit;
  Passage passage;
  Jones state;  ///< The source's.
};

/// All but the incident power and the outcome, about the window's middle.
[[nodiscard]] FocalPlane measure_focal_plane(const FocalPlaneRequest& request, const FocalGeometry& geometry,
                                             const FocalSamples& samples, bool with_pictures);

/// Collective; one for each incidence. With the `known` planes of nearly the same light, it makes no search and no
/// pictures.
[[nodiscard]] std::vector<FocalPlane> observe_focal_plane(const LeavingLight& light, const FocalPlaneRequest& request,
                                                          const std::vector<const FocalPlane*>& known);

}  // namespace metavie
