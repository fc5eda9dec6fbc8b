#pragma once

#include "coupling/grid/grid_coupling.hpp"
#include "coupling/lattice/grazing_orders.hpp"
#include "coupling/near/near_product.hpp"

namespace metavie {

/// The far part of C for a periodic cell and one Bloch vector: the smooth kernels, summed over the orders within their
/// band, less the overlap. See (P2) of docs/periodic.md.
template <class Real>
class LatticeProduct {
 public:
  /// Collective. Keeps references to `rows`, whose model has the images, and to `coupling`.
  LatticeProduct(const SystemRows& rows, const Lattice& lattice, const GridCoupling<Real>& coupling);

  /// Collective. Adds to `sums`.
  void add(const SectorColumns& y, ComplexMatrix& sums);

 private:
  using Numbers = MatrixOf<std::complex<Real>>;
  /// Orders that have the same wavenumber along the frame's y. They follow one another.
  struct Line {
    Range orders;
    Numbers phases;  ///< exp(-i q x), with a row for each node along x of each atom's square.
  };
  /// This rank's atoms that have one stamp.
  struct Stamped {
    Numbers stamp;
    Indices places{};
  };

  void add_order(const LatticeWave& order, double area);
  [[nodiscard]] Numbers phases_along(Index axis, const Vector& wavenumbers) const;
  /// The sources of one column, with a row for each height and component, and a column for each order.
  [[nodiscard]] ComplexMatrix to_orders(const Eigen::Ref<const ComplexVector>& y);
  void add_from_orders(const Numbers& potentials, Eigen::Ref<ComplexVector> sums);

  const SystemRows& rows_;
  const GridCoupling<Real>& coupling_;
  Indices far_modes_;
  NearProduct<Real> overlap_;
  GrazingOrders grazing_;
  Indices first_mode_;
  std::map<Index, Stamped> stamped_;
  std::vector<Line> lines_;
  Numbers phases_along_y_;              ///< As those of a line, with a column for each line.
  std::vector<ComplexMatrix> kernels_;  ///< For each order, its kernels side by side.
  Numbers by_lines_;                    ///< The squares, transformed along y.
};

}  // namespace metavie
