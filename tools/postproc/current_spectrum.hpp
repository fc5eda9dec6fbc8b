#pragma once

#include "radiators.hpp"

namespace metavie {

/// The sum of (k P) exp(-i wavevector . r) over one rank's atoms, from which every far field follows. A result has a
/// row for each wavevector; its columns run through x, y and z, then the incidences.
class CurrentSpectrum {
 public:
  /// Keeps a reference to `groups`.
  CurrentSpectrum(const Model& model, const std::vector<SolvedGroup>& groups, Index incidences, double tolerance);

  [[nodiscard]] Index incidences() const { return incidences_; }
  [[nodiscard]] const std::vector<Radiators>& radiators() const { return radiators_; }
  [[nodiscard]] ComplexMatrix at(const Points& wavevectors) const;

  struct BothWays {
    ComplexMatrix upward;  ///< Meaningless for an evanescent wave.
    ComplexMatrix downward;
  };
  /// At the `lateral` wavevectors with +kz and with -kz. Over a substrate alone, where a group has one height.
  [[nodiscard]] BothWays at(const Points& lateral, const ComplexVector& kz) const;

 private:
  /// A source's phase is its atom's times its offset's, so the sum over atoms is one matrix product.
  [[nodiscard]] ComplexMatrix by_offset(size_t group, const Points& wavevectors) const;

  const std::vector<SolvedGroup>& groups_;
  Index incidences_;
  std::vector<Radiators> radiators_;
  std::vector<ComplexMatrix> currents_;  ///< For each group: atoms by (points, x y z, incidences).
};

}  // namespace metavie
