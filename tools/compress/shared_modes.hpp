#pragma once

#include "atom_modes.hpp"
#include "platform/communicator.hpp"

namespace metavie {

/// Collective. Gives every rank the modes that each kind's owner chose.
void share_modes(const Communicator& world, std::vector<KindModes>& kinds);

/// Collective. Fits the skeleton of each reach on some rank, and gives it to all.
void fit_reaches(const Communicator& world, const Model& model, std::vector<KindModes>& kinds, double tolerance);

}  // namespace metavie
