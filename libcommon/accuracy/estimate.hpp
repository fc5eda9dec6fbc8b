#pragma once

#include "accuracy/gradients.hpp"
#include "accuracy/verdict.hpp"
#include "solver/system.hpp"

/// The error of a solution, estimated from that solution: docs/accuracy.md.
namespace metavie {

struct Estimate {
  Solution shadow;
  std::vector<Finding> findings;  ///< For each incidence.
  /// For each Cause, a row for each family and a column for each incidence: how much of that cause lies there. It is
  /// empty unless some finding wants refinement.
  std::vector<Matrix> blame;
};

/// Other points than the watched ones may be a little worse off.
inline constexpr double most_watched_share = 0.8;

[[nodiscard]] inline bool wants_refinement(const Finding& finding, double accuracy) {
  return finding.worst() > most_watched_share * accuracy;
}

/// Whether it might want refinement if the case sampled the near field.
[[nodiscard]] inline bool is_coarse_near_atoms(const Finding& finding, double accuracy) {
  return std::isnan(finding.of_near_field) ||
         (finding.of_near_field > most_watched_share * accuracy && !wants_refinement(finding, accuracy));
}

/// Collective. It takes in the solution's `gradients`, if it has any.
[[nodiscard]] Estimate estimate_error(const Case& problem, const System& system, const Solution& solution,
                                      Gradients* gradients = nullptr);

}  // namespace metavie
