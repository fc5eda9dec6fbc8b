#pragma once

#include <functional>

#include "galerkin/revolution/meridian_basis.hpp"

/// The rings that stand for a basis, at the Gauss nodes of its cells and of their sides on the surface. Every integral
/// goes through them.
namespace metavie {

/// The currents in one cell, or the charges on one of its sides.
struct RingPanel {
  Patch patch;
  bool is_charge = false;
  SquareRule rule;  ///< Across a side it has one node, of weight 1.
  MeridianPoints nodes;
  std::array<Indices, 3> functions;      ///< By space: the number there of each local function.
  std::array<MeridianValues, 3> values;  ///< By space, with the nodes' weights. A charge is held as `axial`.
  double middle = 0;  ///< The height of its cell's, which tells the layer even of a side that lies on a face.

  [[nodiscard]] Index size() const { return nodes.rows(); }
  [[nodiscard]] Range amplitudes() const {
    return is_charge ? Range{ring_charge, ring_charge + 1} : Range{ring_up, ring_charge};
  }
  [[nodiscard]] const Indices& functions_of(const Sector& sector) const {
    return functions[static_cast<size_t>(sector.space)];
  }
  /// (R5), before Sector::scales. Rows run through the nodes, and then through amplitudes().
  [[nodiscard]] Matrix strengths(const Sector& sector, double wavenumber) const;
};

/// The number of nodes along an axis of a patch that lies so deep below the surface.
using NodeCounts = std::function<Index(const Patch& patch, Index axis, double depth)>;

/// The cells, in their order, and then the sides.
[[nodiscard]] std::vector<RingPanel> ring_panels(const MeridianBasis& basis, const NodeCounts& counts);
/// With enough nodes to integrate the basis against any field that it can resolve.
[[nodiscard]] std::vector<RingPanel> ring_panels(const MeridianBasis& basis);

/// That number. Polynomials through so many nodes hold rho |det J| P.
[[nodiscard]] Index resolving_count(const Patch& patch, Index axis, Index order);

}  // namespace metavie
