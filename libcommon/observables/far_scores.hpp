#pragma once

#include "observables/score.hpp"
#include "observables/solved_atoms.hpp"
#include "platform/communicator.hpp"

namespace metavie {

/// Collective. The power that one incidence sends into a cone, or into a mode.
[[nodiscard]] Score score_far_target(const Communicator& world, const Model& model,
                                     const std::vector<Radiators>& radiators, const Incidence& wave,
                                     const Target& target, bool with_source);

}  // namespace metavie
