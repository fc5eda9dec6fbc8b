#pragma once

#include "coupling/grid/convolution.hpp"
#include "coupling/grid/grid_coupling.hpp"
#include "coupling/near/near_product.hpp"

namespace metavie {

/// The far part of C, at the leaders. A rank stamps every atom that touches its rows of the grid, whoever owns it. The
/// sectors of one incidence share one convolution.
template <class Real>
class GridProduct {
 public:
  /// Collective. Keeps references to both.
  GridProduct(const SystemRows& rows, const GridCoupling<Real>& coupling);

  /// Collective. Adds to `sums`.
  void add(const SectorColumns& y, ComplexMatrix& sums);

 private:
  using Numbers = MatrixOf<std::complex<Real>>;
  using Place = typename Stamper<Real>::Place;
  struct Member {
    Index slot;
    Place place;
    Index offset = 0;  ///< In the halo.
  };
  /// Atoms with the same stamp.
  struct Batch {
    const MatrixOf<Real>* stamp;
    std::vector<Member> members;
  };

  [[nodiscard]] Eigen::Vector2d centre_of(Index slot) const;
  [[nodiscard]] std::array<Index, 2> node_counts() const;
  [[nodiscard]] std::vector<Batch> batches_in(Range grid_rows) const;
  [[nodiscard]] Indices member_slots() const;
  /// From all atoms' amplitudes to their fields, in a buffer of the halo that has one row.
  void convolve(Numbers& buffer);

  const SystemRows& rows_;
  const GridCoupling<Real>& coupling_;
  double step_;
  Bell bell_;
  Stamper<Real> stamper_;
  Bounds centres_;     ///< Of the atoms.
  Indices far_modes_;  ///< Of every slot.
  GridConvolution<Real> convolution_;
  std::vector<Batch> batches_;
  ImageHalo<Real> halo_;
  NearProduct<Real> overlap_;
  Numbers grid_;
  Vector shares_;  ///< For each row of the leaders, one over its orbit's size.
};

}  // namespace metavie
