#pragma once

#include "coupling/grid/grid_plan.hpp"
#include "geometry/images.hpp"

/// Where the near coupling of a periodic cell ends, and its far coupling begins: docs/periodic.md.
namespace metavie {

struct CellPlan {
  Slab slab;
  std::pair<SmoothKernels, HeightWeights> smooth;
  double tolerance = 0;  ///< That those meet.
  double frame = 0;      ///< It puts the lattice's shortest vector along y.
  std::vector<AtomImage> images{};
};

/// Collective. The images reach as far as the near pairs do, and so many `spacings` at least. Throws InputError if the
/// cell is too tall.
[[nodiscard]] CellPlan plan_cell(const Communicator& world, const Model& cell, double tolerance, double spacings);

}  // namespace metavie
