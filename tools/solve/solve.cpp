#include "solve.hpp"

#include "atom_responses.hpp"
#include "far_product.hpp"
#include "near_product.hpp"

namespace metavie {

GmresOptions solver_options(const Case& problem, const Model& model) {
  GmresOptions options;
  options.tolerance = problem.solver.tolerance.value_or(model.tightened(std::min(problem.accuracy, 0.01) / 100));
  options.max_iterations = problem.solver.max_iterations;
  return options;
}

template <class Real>
LinearMap coupling_product(const Communicator& world, const Green& green, const Operator<Real>& system) {
  const auto near = std::make_shared<NearProduct<Real>>(world, system.bases.modes, system.coupling);
  if (system.coupling.levels.empty()) return [near](const ComplexMatrix& y) { return near->apply(y); };
  const auto far = std::make_shared<FarProduct<Real>>(world, system.bases.modes, system.coupling, green.mixings());
  return [near, far](const ComplexMatrix& y) -> ComplexMatrix {
    const ComplexMatrix from_near = near->apply(y);  // Named, so that every rank exchanges in this order.
    return from_near + far->apply(y);
  };
}

template <class Real>
Solution solve(const Communicator& world, const Model& model, const Operator<Real>& system,
               const std::vector<PlaneWave>& waves, const GmresOptions& options) {
  const LinearMap couple = coupling_product(world, *model.green, system);
  const AtomResponses atoms(model, system.bases, system.coupling.slots, waves);
  const LinearMap preconditioned = [&](const ComplexMatrix& y) -> ComplexMatrix {
    return y + atoms.scatter(couple(y));
  };
  GmresResult found = gmres(world, preconditioned, atoms.lone_modes(), options);
  return {atoms.atoms(), atoms.currents(couple(found.solutions)), std::move(found.convergence), system.bases.error};
}

template LinearMap coupling_product(const Communicator&, const Green&, const Operator<float>&);
template LinearMap coupling_product(const Communicator&, const Green&, const Operator<double>&);
template Solution solve(const Communicator&, const Model&, const Operator<float>&, const std::vector<PlaneWave>&,
                        const GmresOptions&);
template Solution solve(const Communicator&, const Model&, const Operator<double>&, const std::vector<PlaneWave>&,
                        const GmresOptions&);

}  // namespace metavie
