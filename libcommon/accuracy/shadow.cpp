#include "accuracy/shadow.hpp"

#include "solver/solve.hpp"

namespace metavie {
namespace {

/// An error needs no second digit. A small array can afford to look for a resonance that its defect barely drives,
/// and the recursive factor finds one in its first steps.
SolveOptions loose_options(const System& system, const Solution& solution) {
  constexpr Index few_atoms = 100, spare_iterations = 30;
  const Index taken = std::ranges::max(solution.convergence, {}, &Convergence::iterations).iterations();
  return {.krylov = {system.model.atom_count() <= few_atoms ? 2e-3
                     : system.sweep                         ? 0.1
                                                            : 0.03,
                     taken + spare_iterations}};
}

template <class Scalar>
void append(MatrixOf<Scalar>& left, const MatrixOf<Scalar>& right) {
  left.conservativeResize(right.rows(), left.cols() + right.cols());
  left.rightCols(right.cols()) = right;
}

Solution moved(const System& system, const Solution& solution, const Defect& defect, const ComplexMatrix& amplitudes,
               const ComplexMatrix& coupled) {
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
  ComplexMatrix sent, fields;
  for (const Defect& defect : defects) {
    append(sent, defect.sent);
    append(fields, defect.coupled);
  }
  const ComplexMatrix unaided = sent - system.scattering.scatter(fields);
  const ComplexMatrix coupled = iterate_on_modes(system, unaided, loose_options(system, solution)).coupled;
  const ComplexMatrix amplitudes = unaided - system.scattering.scatter(coupled);
  const Index waves = solution.amplitudes.cols();
  std::vector<Solution> shadows;
  for (Index i = 0; i < std::ssize(defects); ++i)
    shadows.push_back(moved(system, solution, defects[i], amplitudes.middleCols(i * waves, waves),
                            coupled.middleCols(i * waves, waves)));
  return shadows;
}

Solution side_by_side(Solution solution, std::span<const Solution> shadows) {
  const Matrix none = Matrix::Zero(std::ssize(solution.atoms), solution.amplitudes.cols());
  OwnChanges& own = solution.own_changes.emplace(OwnChanges{Matrix::Zero(3, none.cols()), {none, none}});
  for (const Solution& shadow : shadows) {
    append(solution.amplitudes, shadow.amplitudes);
    append(solution.coupled, shadow.coupled);
    append(own.shares, shadow.own_changes->shares);
    for (size_t form = 0; form < own.powers.size(); ++form) append(own.powers[form], shadow.own_changes->powers[form]);
    std::ranges::copy(shadow.convergence, std::back_inserter(solution.convergence));
    std::ranges::copy(shadow.mutual_power, std::back_inserter(solution.mutual_power));
  }
  return solution;
}

}  // namespace metavie
