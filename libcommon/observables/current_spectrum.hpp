#pragma once

#include "observables/direct_spectrum.hpp"
#include "observables/solved_atoms.hpp"

namespace metavie {

/// The sum of (k P) exp(-i wavevector . r) over all sources, from which every plane wave that they send out follows.
/// It is made and asked collectively, and the ranks' results add up to it. A result has a row for each wavevector; its
/// columns run through x, y and z, then the incidences.
class CurrentSpectrum {
 public:
  /// `tolerance` decides the precision of the sums.
  CurrentSpectrum(const Communicator& world, const Model& model, const std::vector<Radiators>& radiators,
                  Index incidences, double tolerance);

  /// That of one incidence alone.
  [[nodiscard]] CurrentSpectrum only(Index incidence) const;

  /// Every rank must be told of it, and one alone is its `owner`.
  void add_dipole(const Vec3& position, const ComplexVec3& current, Index incidence, bool owner);

  [[nodiscard]] Index incidences() const { return waves_.size(); }
  /// Around the sources of all ranks.
  [[nodiscard]] const Bounds& bounds() const { return bounds_; }
  /// Whether its sums would then cost the same for any number of atoms.
  [[nodiscard]] bool is_on_grid_up_to(double wavenumber) const;
  /// The same by layer, for those that have any.
  [[nodiscard]] const std::map<Index, Bounds>& bounds_by_layer() const { return by_layer_; }

  /// With no stack.
  [[nodiscard]] ComplexMatrix at(const Points& wavevectors) const;

  /// Of the sources in one layer, at the `lateral` wavevectors: with +kz, as it is at the top of their bounds, and with
  /// -kz, as it is at the bottom.
  [[nodiscard]] BothWays at(Index layer, const Points& lateral, const ComplexVector& kz) const;

 private:
  class OfAtoms;
  struct Dipole {
    Vec3 position;
    ComplexVec3 current;
    Index incidence;
  };

  void add(BothWays& sums, Index layer, const Points& lateral, const ComplexVector& kz, double top,
           double bottom) const;

  Faces faces_;
  std::map<Index, std::shared_ptr<OfAtoms>> atoms_;  ///< By host, of all incidences.
  Range waves_;                                      ///< Those that are this spectrum's.
  Bounds bounds_;
  std::map<Index, Bounds> by_layer_;
  std::vector<Dipole> dipoles_;
};

}  // namespace metavie
