#pragma once

#include "media/incident.hpp"
#include "observables/far_field.hpp"

/// Powers here are over the irradiance of a unit wave in the background. All is collective.
namespace metavie {

/// What the atoms' field under a beam adds to the power that it carries up or down, by interfering with it.
[[nodiscard]] double interference(const Green& green, const FarField& far, const Beam& beam, bool upward);

}  // namespace metavie
