#pragma once

#include "coupling/grid/smooth_kernels.hpp"
#include "coupling/near/near_coupling.hpp"

/// The far part of C for a dense, flat array, as it is stored: a convolution on an even grid. See docs/coupling.md.
namespace metavie {

template <class Real>
struct GridCoupling {
  SmoothKernels kernels;
  double tolerance = 0;
  ChebyshevNodes across;  ///< Of the square about each atom.
  /// From the modes that reach far (columns) to sources that run through the heights, the four components, and that
  /// square.
  std::vector<MatrixOf<Real>> stamps;
  Indices stamp_of;  ///< For every slot.
  /// Minus what the smooth kernels give for the near pairs, and for each atom with itself.
  NearCoupling<Real> overlap;
  double frame = 0;  ///< The angle of the squares' axes, and of their sources'. It is 0 but in a periodic cell.

  /// Of every slot.
  [[nodiscard]] Indices stamped_modes() const {
    Indices modes;
    for (const Index stamp : stamp_of) modes.push_back(stamps[stamp].cols());
    return modes;
  }
};

/// The grid has so many times the nodes, along each axis, that its band needs. With fewer, the bell must be wider, and
/// dividing by its spectrum magnifies the rounding.
inline constexpr double grid_oversampling = 1.35;

}  // namespace metavie
