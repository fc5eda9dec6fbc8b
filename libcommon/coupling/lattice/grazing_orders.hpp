#pragma once

#include "atoms/radiator_sorts.hpp"
#include "coupling/images/image_halo.hpp"
#include "media/bloch.hpp"
#include "media/kernel_spectrum.hpp"

/// The plane waves that are left out of the kernels' spectrum beside a Wood anomaly or a guided wave: (P3) of
/// docs/periodic.md. They have no bound there, so they are taken from the currents alone, as waves that are exactly
/// transverse.
namespace metavie {

class GrazingOrders {
 public:
  /// For the slots of `rows`.
  GrazingOrders(const SystemRows& rows, double area);

  /// Returns which of the order's waves it has taken.
  OmittedWaves take(const LatticeWave& order);
  /// Collective.
  void add(const ComplexMatrix& y, ComplexMatrix& sums) const;

 private:
  /// In each host, its four waves are s and p upward, and then downward.
  struct Order {
    ComplexMatrix mixing;
    std::vector<ComplexMatrix> sent{};  ///< For each sort, a row for each wave and a column for each mode.
    std::vector<ComplexMatrix> received{};
    std::vector<ComplexVector> phases{};  ///< For each sort, exp(i q . r) at its atoms.
  };

  [[nodiscard]] OmittedWaves unbounded_waves(const LayerWaves& waves) const;
  [[nodiscard]] ComplexMatrix mixing_of(const LayerWaves& waves, const OmittedWaves& taken) const;

  Communicator world_;
  const Green& green_;
  std::map<Index, Bounds> slabs_;  ///< By host.
  double area_;
  Indices first_mode_;
  std::vector<RadiatorSort> sorts_;
  std::vector<Order> orders_;
};

}  // namespace metavie
