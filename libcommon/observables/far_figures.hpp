#pragma once

#include "observables/observation.hpp"
#include "observables/solved_atoms.hpp"
#include "platform/communicator.hpp"

namespace metavie {

/// What the figures of one solution are worked out from.
struct SolvedScene {
  const Communicator& world;
  const Case& problem;
  const Model& model;
  const Solution& solution;
  const IncidentField& incident;
  const SolvedAtoms& solved;
  Currents& currents;
  double tolerance;
};

/// Collective. Fills in all that is seen from afar: powers, cones and amplitudes and, `with_pattern`, also the pattern
/// and the directivity.
void add_far_figures(std::vector<Observation>& seen, const SolvedScene& scene, bool with_pattern);

}  // namespace metavie
