#pragma once

#include "gmres.hpp"
#include "operator/operator.hpp"
#include "physics/atom_model.hpp"

namespace metavie {

/// Fills in the default tolerance.
[[nodiscard]] GmresOptions solver_options(const Case& problem, const Model& model);

/// C, as a map between vectors of this rank's modes. Collective; keeps a reference to `system`.
template <class Real>
[[nodiscard]] LinearMap coupling_product(const Communicator& world, const Green& green, const Operator<Real>& system);

/// Collective. Solves (I + S C) y = B Z_ii^-1 v for all the waves at once, and recovers the atoms' full unknowns.
template <class Real>
[[nodiscard]] Solution solve(const Communicator& world, const Model& model, const Operator<Real>& system,
                             const std::vector<PlaneWave>& waves, const GmresOptions& options);

}  // namespace metavie
