#pragma once

#include <functional>
#include <map>

#include "free_variables.hpp"
#include "geometry/placement.hpp"

/// A phase comes round again as an atom grows, so its part in the objective has several peaks, and a climb stays on
/// one. A *leap* takes a size to another: "Leaps" of docs/optimization.md.
namespace metavie {

/// What each atom (rows) would add to the objective with the values of each trial (columns).
using GainsOf = std::function<Matrix(std::span<const Matrix> trials)>;

class Leaps {
 public:
  /// Keeps references to all three. The atoms stay where they are.
  Leaps(const Design& design, const FreeVariables& free, const Array& array);

  /// From a peak, the point with the most promising leaps that are untried and well apart; or none. The gains are those
  /// at that peak.
  [[nodiscard]] std::optional<Vector> propose(const Vector& peak, const GainsOf& gains_of);

  /// Once the atoms have settled about their leaps: the point `reached`, but with the first peak's values around each
  /// leap that lost. The gains must be under that peak's adjoints, and then add up to the whole change. None if all
  /// lost.
  [[nodiscard]] std::optional<Vector> keep_winners(const Vector& reached, const GainsOf& gains_of) const;

 private:
  struct Leap {
    Index free = 0;
    double to = 0;
    double promise = 0;
  };

  /// Of every size of one variable.
  void add_leaps(std::vector<Leap>& leaps, Index row, const GainsOf& gains_of) const;
  /// Between the nearest of two free variables' atoms.
  [[nodiscard]] double distance(Index free, Index other) const;

  const Design& design_;
  const FreeVariables& free_;
  const Array& array_;
  std::vector<Indices> atoms_;  ///< Of each free variable.
  Indices rows_;                ///< Likewise, its variable.
  std::multimap<Index, double> tried_;
  Vector peak_;
  std::vector<Leap> taken_;
};

}  // namespace metavie
