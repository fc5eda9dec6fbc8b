#pragma once

#include "atoms/radiator_sorts.hpp"
#include "coupling/images/image_halo.hpp"
#include "media/bloch.hpp"

/// The plane waves that Green::spectrum() leaves out of the orders beside a Wood anomaly: (P3) of docs/periodic.md.
/// They have no bound there, so they are taken from the currents alone, as waves that are exactly transverse.
namespace metavie {

class GrazingOrders {
 public:
  /// For the slots of `rows`, in a cell whose sources lie within `slab`.
  GrazingOrders(const SystemRows& rows, const Bounds& slab, double area);

  /// Returns whether the order is one of them.
  bool take(const LatticeWave& order);
  /// Collective.
  void add(const ComplexMatrix& y, ComplexMatrix& sums) const;

 private:
  /// Its four waves are s and p upward, and then downward.
  struct Order {
    Eigen::Matrix4cd mixing;
    std::vector<ComplexMatrix> sent{};  ///< For each sort, a row for each wave and a column for each mode.
    std::vector<ComplexMatrix> received{};
    std::vector<ComplexVector> phases{};  ///< For each sort, exp(i q . r) at its atoms.
  };

  Communicator world_;
  const Green& green_;
  Bounds slab_;
  double area_;
  Indices first_mode_;
  std::vector<RadiatorSort> sorts_;
  std::vector<Order> orders_;
};

}  // namespace metavie
