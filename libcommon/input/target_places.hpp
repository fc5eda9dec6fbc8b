#pragma once

#include "input/layout.hpp"
#include "input/strata.hpp"

namespace metavie {

/// Where a case's light can be measured. Each check refuses the `place` that gave the target its own.
class TargetPlaces {
 public:
  explicit TargetPlaces(const Case& problem)
      : problem_(problem), strata_(strata_of(problem)), atoms_(layout_bounds(problem)) {}

  [[nodiscard]] bool is_periodic() const { return problem_.lattice() != nullptr; }
  /// From there on the atoms' radiators hold, and their evanescent waves are few.
  [[nodiscard]] double clearance_of_plane(const Target& target) const;
  /// Below and above all atoms and faces.
  [[nodiscard]] std::pair<double, double> heights_beyond(double clearance) const;

  /// Of the target with the atoms. Its plane waves go as the square of that.
  void check_span(const Entry& place, const Target& target) const;
  void check_open_below(const Entry& place, const Target& target) const;
  /// Turns the target's direction to the side on which its point lies.
  void set_side(const Entry& place, Target& target, double clearance) const;
  /// It must propagate in each of the target's runs.
  void read_order(const Entry& entry, Target& target) const;

 private:
  [[nodiscard]] std::vector<double> wavelengths_of(const Target& target) const;

  const Case& problem_;
  Strata strata_;
  Bounds atoms_;
};

}  // namespace metavie
