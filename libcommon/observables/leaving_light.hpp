#pragma once

#include "observables/field_sampler.hpp"

/// What the figures of a lens are measured with.
namespace metavie {

/// The light that leaves a solved array, at one wavelength.
struct LeavingLight {
  const Communicator& world;
  const Case& problem;
  const Model& model;
  AtomFields& atoms;
  double tolerance;
  FieldSampler::StandIn stand_in{};  ///< For the atoms, if their light is only predicted.

  /// It expects to be asked for about so many `samples`.
  [[nodiscard]] FieldSampler within(const Bounds& region, Index samples) const {
    return {world,   model, atoms, problem.incidences, region, samples, tolerance, FieldSampler::Light::leaving,
            stand_in};
  }
  /// Collective. Its waves that travel, on a grid just beyond the atoms' top or bottom.
  [[nodiscard]] ComplexMatrix travelling_on(const Grid& grid) const {
    return FieldSampler(world, model, atoms, problem.incidences, grid.bounds(), grid.size(), tolerance,
                        FieldSampler::Light::travelling, stand_in)
        .on(grid);
  }
  /// In vacuum; one of the case's.
  [[nodiscard]] double wavelength() const;
  /// What an incidence sends through the aperture in z = 0; for a dipole, not a number.
  [[nodiscard]] double power_on(const Aperture& aperture, Index incidence) const;
};

}  // namespace metavie
