#pragma once

#include <array>
#include <optional>
#include <string>
#include <vector>

#include "platform/types.hpp"

/// What the tool solve finds.
namespace metavie {

struct Convergence {
  bool converged = false;
  double residual = 1;                 ///< Computed afresh from the solution.
  std::vector<double> history;         ///< The residual at the start, and as the iteration tracked it after each step.
  double preconditioned_residual = 1;  ///< The same as `residual`, unless the iteration had no preconditioner.

  [[nodiscard]] Index iterations() const { return std::ssize(history) - 1; }
};

/// What a *shadow* has beyond a solution's amplitudes. A shadow is a solution that is moved by its estimated error:
/// docs/accuracy.md. Each has a column for each incidence.
struct OwnChanges {
  /// Whether its currents gain the error of their mesh (first row) and of their harmonics (second), and its radiators
  /// that of the modes that they leave out.
  Matrix shares;
  /// For each Form, what each atom's power gains over that of its field on the modes.
  std::array<Matrix, 2> powers;
};

/// The amplitudes of one rank's atoms. solver/currents.hpp makes their polarisation from them.
struct Solution {
  Indices atoms;
  Indices modes;  ///< Of each.
  /// y, and C y. Each has a row for each mode, one atom after the other, and a column for each incidence.
  ComplexMatrix amplitudes;
  ComplexMatrix coupled;
  std::vector<Convergence> convergence;  ///< For each incidence.
  std::string metrics;                   ///< A JSON list with an object for each incidence; empty unless the case asks.
  /// For each incidence, the work of all currents against the other atoms' fields, by the compressed operator.
  /// Only over an opaque substrate, where no far field tells the scattering.
  std::vector<double> mutual_power{};
  std::optional<OwnChanges> own_changes{};  ///< Only of a shadow.
};

[[nodiscard]] Solution only_incidences(const Solution& solution, const Indices& waves);
/// The reverse: puts `some` in the places `waves` of a solution that has so many incidences, or is still empty.
void set_incidences(Solution& all, Index count, const Solution& some, const Indices& waves);

}  // namespace metavie
