#include "accuracy/shadow.hpp"

#include "solver/solve.hpp"

namespace metavie {
namespace {

/// An error needs no second digit. A small array can afford to look for a resonance that its defect barely drives.
SolveOptions loose_options(const System& system, const Solution& solution) {
  constexpr Index few_atoms = 100, spare_iterations = 30;
  const Index taken = std::ranges::max(solution.convergence, {}, &Convergence::iterations).iterations();
  return {.krylov = {system.model.atom_count() <= few_atoms ? 2e-3 : 0.03, taken + spare_iterations}};
}

}  // namespace

Solution shadow_of(const System& system, const Solution& solution, const Defect& defect) {
  const ComplexMatrix unaided = defect.sent - system.scattering.scatter(defect.coupled);
  const ComplexMatrix coupled = iterate_on_modes(system, unaided, loose_options(system, solution)).coupled;
  Solution shadow = solution;
  shadow.amplitudes += unaided - system.scattering.scatter(coupled) + defect.radiated;
  shadow.coupled += defect.coupled + coupled;
  shadow.own_changes = defect.own;
  if (!shadow.mutual_power.empty()) {
    Vector::Map(shadow.mutual_power.data(), coupled.cols()) += mutual_power(system, shadow.amplitudes, shadow.coupled) -
                                                               mutual_power(system, solution.amplitudes, solution.coupled);
  }
  return shadow;
}

}  // namespace metavie
