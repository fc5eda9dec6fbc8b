#pragma once

#include "input/case.hpp"
#include "input/entry.hpp"

namespace metavie {

/// Reads "objective", and refuses one that the case cannot have. The case must have all else but its design.
[[nodiscard]] Objective read_objective(const Entry& objective, const Case& problem);

/// Whether a target counts in the run of this wavelength and incidence.
[[nodiscard]] bool counts_in(const Target& target, double wavelength, const Incidence& incidence);

}  // namespace metavie
