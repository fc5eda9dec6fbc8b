#include "accuracy/shadow.hpp"

#include "accuracy/watched_points.hpp"
#include "solver/solve.hpp"

namespace metavie {
namespace {

/// An error needs no second digit. A small array can afford to look for a resonance that its defect barely drives,
/// and the recursive factor finds one in its first steps.
SolveOptions loose_options(const System& system, const Solution& solution) {
  constexpr Index spare_iterations = 30;
  const Index taken = std::ranges::max(solution.convergence, {}, &Convergence::iterations).iterations();
  return {.krylov = {!is_large_array(system.model) ? 2e-3
                     : system.has_factor()         ? 0.1
                                                   : 0.03,
                     taken + spare_iterations}};
}

Solution moved(const System& system, const Solution& solution, const Defect& defect,
               const Eigen::Ref<const ComplexMatrix>& amplitudes, const Eigen::Ref<const ComplexMatrix>& coupled) {
  Solution shadow = solution;
  shadow.amplitudes += amplitudes;
  shadow.coupled += coupled + defect.coupled;
  shadow.own_changes = defect.own;
  if (!shadow.mutual_power.empty()) {
    Vector::Map(shadow.mutual_power.data(), coupled.cols()) +=
        mutual_power(system, shadow.amplitudes, shadow.coupled) -
        mutual_power(system, solution.amplitudes, solution.coupled);
  }
  return shadow;
}

}  // namespace

std::vector<Solution> shadows_of(const System& system, const Solution& solution, std::span<const Defect> defects) {
  const Indices of_solution = system.lit_in(solution.amplitudes);
  const Index waves = solution.amplitudes.cols();
  Indices lit;
  ComplexMatrix amplitudes(solution.amplitudes.rows(), waves * std::ssize(defects));
  for (const Defect& defect : defects) {
    amplitudes.middleCols(std::ssize(lit), waves) = defect.sent - system.scattering.scatter(defect.coupled);
    lit.insert(lit.end(), of_solution.begin(), of_solution.end());
  }
  const ComplexMatrix coupled = iterate_on_modes(system, amplitudes, lit, loose_options(system, solution)).coupled;
  amplitudes -= system.scattering.scatter(coupled);
  std::vector<Solution> shadows;
  for (Index i = 0; i < std::ssize(defects); ++i)
    shadows.push_back(moved(system, solution, defects[i], amplitudes.middleCols(i * waves, waves),
                            coupled.middleCols(i * waves, waves)));
  return shadows;
}

Solution shadow_for(const System& system, const Solution& solution, const std::vector<Incidence>& waves,
                    std::span<const Cause> causes) {
  const Defect defect = defect_of(system, solution, waves, causes);
  return std::move(shadows_of(system, solution, {&defect, 1}).front());
}

Solution side_by_side(const Solution& solution, std::span<const Solution> shadows, const Indices& waves) {
  const Index count = std::ssize(waves), columns = count * (1 + std::ssize(shadows)), rows = solution.amplitudes.rows();
  const Matrix none = Matrix::Zero(std::ssize(solution.atoms), columns);
  Solution all{solution.atoms, solution.modes, ComplexMatrix(rows, columns), ComplexMatrix(rows, columns), {}, {}, {}};
  OwnChanges& own = all.own_changes.emplace(OwnChanges{Matrix::Zero(3, columns), {none, none}});
  for (Index i = 0; i <= std::ssize(shadows); ++i) {
    const Solution& one = i == 0 ? solution : shadows[i - 1];
    const auto copy = [&](auto& to, const auto& from) { to.middleCols(i * count, count) = from(Eigen::all, waves); };
    copy(all.amplitudes, one.amplitudes);
    copy(all.coupled, one.coupled);
    for (const Index w : waves) {
      all.convergence.push_back(one.convergence[w]);
      if (!one.mutual_power.empty()) all.mutual_power.push_back(one.mutual_power[w]);
    }
    if (!one.own_changes) continue;
    copy(own.shares, one.own_changes->shares);
    for (size_t form = 0; form < own.powers.size(); ++form) copy(own.powers[form], one.own_changes->powers[form]);
  }
  return all;
}

}  // namespace metavie
