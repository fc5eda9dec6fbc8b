#pragma once

#include "coupling/grid/smooth_kernels.hpp"
#include "geometry/spreading.hpp"
#include "platform/fourier.hpp"

namespace metavie {

/// From sources that a bell has spread over an even grid, to the potentials that the same bell reads back: (C5) of
/// docs/coupling.md. The ranks share the grid's rows, and then its transform's columns.
template <class Real>
class GridConvolution {
 public:
  using Numbers = MatrixOf<std::complex<Real>>;

  GridConvolution(Communicator world, const SmoothKernels& kernels, const std::vector<Mixing>& mixings,
                  const Bell& bell, double step, const std::array<Index, 2>& nodes);

  /// This rank's.
  [[nodiscard]] Range rows() const { return world_.share(nodes_[1]); }
  /// At a node: they run through the heights, and then the four components.
  [[nodiscard]] Index channels() const { return source_components * heights_; }

  /// Collective, and in place. `grid` has a column for each of those rows, which runs through the channels and then the
  /// nodes.
  void apply(Numbers& grid);

 private:
  /// An entry of a mixing.
  struct Term {
    Index kernel;
    Index to;
    Index from;
    Real weight;
  };

  /// Of the transform along x. Only those within the band are kept, in rising order.
  [[nodiscard]] Index frequency_of(Index column) const { return column - columns_ / 2; }
  void transpose(bool to_columns);
  void multiply_column(Index frequency);
  void multiply(const Real* kernels, Real scale, std::complex<Real>* values);

  Communicator world_;
  std::array<Index, 2> nodes_;
  Index heights_;
  double band_;
  double step_;
  double table_step_;
  std::array<FourierLine<Real>, 2> lines_;
  Index columns_;
  std::array<Vector, 2> scales_;  ///< Of each frequency, along x and along y, which undo the bell and the transform.
  /// The kernels' spectrum as real numbers, which starts with its mirror image and ends in zeros.
  MatrixOf<Real> table_;
  std::vector<Term> terms_;
  std::vector<Numbers> by_rows_;     ///< This rank's rows of each rank's columns.
  std::vector<Numbers> by_columns_;  ///< Each other rank's rows of this rank's columns.
};

}  // namespace metavie
