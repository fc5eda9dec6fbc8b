#pragma once

#include "observables/beam_far_field.hpp"
#include "observables/far_field.hpp"
#include "observables/polarization.hpp"

/// The power in a cone of directions, over the irradiance of a unit wave in the background. All is collective.
namespace metavie {

/// What such a power is multiplied by, to be reported.
[[nodiscard]] double power_scale(const Green& green, const Incidence& source);

/// The power per solid angle of one incidence's far field, with a row for each direction.
[[nodiscard]] PartRows radiant_parts(const Green& green, const Analyser& analyser, const Points& directions,
                                     const ComplexMatrix& amplitudes);

/// Of the far field of the sources within `box`.
[[nodiscard]] SkyDetail detail_of_sources(const Model& model, const Bounds& box, double tolerance);

/// With a row for each incidence, which has an analyser of its own.
[[nodiscard]] PartRows cone_powers(const Communicator& world, const Green& green, const FarField& far,
                                   const SkyDetail& detail, const ConeRequest& cone,
                                   const std::vector<Analyser>& analysers);

/// What a beam adds to that, by itself and by interfering with the atoms' field `far` of the same incidence. It is
/// integrated apart, since a wide beam needs far closer directions than the atoms, but only in a small patch.
[[nodiscard]] Parts beam_cone_power(const Green& green, const FarField& far, const BeamFarField& beam,
                                    const SkyDetail& detail, const ConeRequest& cone, const Analyser& analyser);

}  // namespace metavie
