#include "outcome.hpp"

#include "media/bloch.hpp"

namespace metavie {

Outcome solve_by_bloch_vectors(const Case& problem, const Model& model, const SolveSome& solve_some) {
  if (problem.lattice() == nullptr) return solve_some(problem, Vec2::Zero());
  const Index count = std::ssize(problem.incidences);
  Outcome all;
  all.estimate.findings.resize(count);
  Case narrowed = problem;
  for (const Indices& waves : by_bloch_vector(*model.green, problem.incidences)) {
    narrowed.incidences = picked(problem.incidences, waves);
    const auto [solution, estimate, gradients] =
        solve_some(narrowed, bloch_vector(*model.green, narrowed.incidences.front()));
    set_incidences(all.solution, count, solution, waves);
    set_incidences(all.estimate.shadow, count, estimate.shadow, waves);
    for (size_t i = 0; i < waves.size(); ++i) all.estimate.findings[waves[i]] = estimate.findings[i];
    if (all.gradients.size() == 0) all.gradients.resize(gradients.rows(), count);
    if (gradients.size() > 0) all.gradients(Eigen::all, waves) = gradients;
    if (!estimate.blame.empty())
      all.estimate.blame.resize(all_causes.size(), Matrix::Zero(model.families.count(), count));
    for (size_t cause = 0; cause < estimate.blame.size(); ++cause)
      all.estimate.blame[cause](Eigen::all, waves) = estimate.blame[cause];
  }
  return all;
}

}  // namespace metavie
