#pragma once

#include "coupling/grid/grid_coupling.hpp"
#include "coupling/near/pair_kernel.hpp"

/// Decides whether an array's far coupling goes through a grid, and makes all that the grid needs but its overlap.
namespace metavie {

/// The true kernels serve up to so many spacings. Farther, the grid is coarser but more pairs are near.
inline constexpr double near_spacings = 2;

[[nodiscard]] double grid_nodes_per_length(const Medium& medium, const Slab& slab, double tolerance);

/// Of the envelopes. None unless they are so dense in a plane that a grid pays.
[[nodiscard]] std::optional<Slab> slab_for_grid(const Array& envelopes, const Medium& medium, double tolerance);

class GridPlan {
 public:
  /// Collective. None if the array does not suit a grid. It keeps references to the model and the responses.
  [[nodiscard]] static std::unique_ptr<GridPlan> of(const Communicator& world, const Model& model,
                                                    const Responses& responses, double tolerance);
  GridPlan(const Model& model, const Responses& responses, const Slab& slab,
           std::pair<SmoothKernels, HeightWeights> smooth, double tolerance, double frame = 0);

  /// The side of a square that holds a few atoms.
  [[nodiscard]] double cell() const { return slab_.nearest; }
  /// The atoms that are too near for the smooth kernels, and the slot itself.
  [[nodiscard]] PartnersOf partners(const AtomBases& bases) const;
  /// Minus the smooth kernels. It keeps a reference to this plan.
  [[nodiscard]] PairKernel overlap() const;
  template <class Real>
  [[nodiscard]] GridCoupling<Real> coupling(const AtomBases& bases) const;

 private:
  [[nodiscard]] const Reach& far_reach(Index atom) const;
  [[nodiscard]] Matrix stamp_for(Index atom, const Matrix& heights) const;

  const Model& model_;
  const Responses& responses_;
  Slab slab_;
  SmoothKernels kernels_;
  HeightWeights heights_;
  double tolerance_;
  double frame_;
  ByFamily<double> radii_;  ///< How far the envelope reaches from its axis.
  ChebyshevNodes across_;
  SmoothKernelsNearby nearby_;
  std::vector<Matrix> stamps_;  ///< As a skeleton's strengths, on the heights and the square.
  /// For each stamp, orthonormal mixtures of the heights that span it. They are few for an atom in a thick slab.
  std::vector<Matrix> own_heights_;
  Indices stamp_of_atom_;
};

}  // namespace metavie
