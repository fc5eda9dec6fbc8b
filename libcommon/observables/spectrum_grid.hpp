#pragma once

#include "geometry/spreading.hpp"
#include "input/mesh/bounds_tree.hpp"
#include "platform/communicator.hpp"

/// The spectrum of many atoms' currents at any lateral wavevector, by a non-uniform FFT: docs/coupling.md.
namespace metavie {

/// Atoms that have their sources at the same offsets.
struct SourceBatch {
  Points offsets;
  Points positions;
  ComplexMatrix currents;  ///< A row for each atom. The columns run through the offsets, and then through the fields.
};

/// The sources are moved onto a few heights, and spread over an even grid. Its transform is then read between its
/// nodes. Each wave costs a few thousand operations, whatever the number of atoms. The ranks share the grid's rows, and
/// then its transform's frequencies along x.
template <class Real>
class SpectrumGrid {
 public:
  /// Collective. For all ranks' sources within `bounds`, and wavevectors with no component beyond `band`.
  SpectrumGrid(Communicator world, const std::vector<SourceBatch>& batches, Index fields, const Bounds& bounds,
               double band, double tolerance);

  /// The complex numbers that all ranks would hold for each field.
  [[nodiscard]] static double entries_for(const Bounds& bounds, double band, double tolerance);

  [[nodiscard]] Vector heights() const { return heights_.nodes(); }
  /// This rank's part of the sum of all currents times exp(-i lateral . r), with a row for each height and a column for
  /// each of some fields. Returns false, and fills nothing, if it has no part in it.
  [[nodiscard]] bool fill(ComplexMatrix& sums, const Eigen::Vector2d& lateral, Range fields) const;

 private:
  using Numbers = MatrixOf<std::complex<Real>>;

  [[nodiscard]] Index channels() const { return heights_.count * fields_; }
  [[nodiscard]] Range rows_of_rank(int rank) const { return world_.share(nodes_[1], rank); }
  [[nodiscard]] Range frequencies_of_rank(int rank) const { return world_.share(2 * highest_[0] + 1, rank); }
  [[nodiscard]] Eigen::Vector2d centre_of(const SourceBatch& batch, Index atom) const;
  /// This rank's rows, with every rank's sources on them.
  [[nodiscard]] Numbers spread(const std::vector<SourceBatch>& batches, Stamper<Real>& stamper) const;
  /// This rank's sources on some rows; empty if none touches them.
  [[nodiscard]] Numbers stamped(const std::vector<SourceBatch>& batches, Stamper<Real>& stamper, Range rows) const;
  void stamp(const SourceBatch& batch, const Indices& level, Stamper<Real>& stamper, Numbers& grid, Range rows) const;
  void transform(Numbers grid);

  Communicator world_;
  Index fields_;
  double step_;
  Bell bell_;
  ChebyshevNodes across_;
  ChebyshevNodes heights_;
  Eigen::Vector2d middle_;
  std::array<Index, 2> nodes_{};    ///< Of the grid, whose middle one lies there.
  std::array<Index, 2> lengths_{};  ///< Of its transform.
  std::array<Index, 2> highest_{};  ///< The frequencies that are kept reach so far to each side.
  Vector scales_;                   ///< Of each field, which keep it within single precision's range.
  Vector bell_spectrum_;            ///< At even steps from 0.
  Numbers spectrum_;                ///< A column runs through the heights, the fields, and this rank's frequencies.
};

}  // namespace metavie
