#pragma once

#include <limits>
#include <vector>

#include "input/shape.hpp"

/// How the meridian section of a body of revolution is cut into cells.
namespace metavie {

/// What the cells must resolve, for the hardest member of a family.
struct MeridianDemands {
  double wavenumber = 0;  ///< In the background.
  Complex permittivity;   ///< Relative to the background.
  /// From the surface to the effective sources of a neighbour, or of a sphere's image in the substrate. May be
  /// infinite.
  double source_distance = 0;
  double accuracy = 0;
  Index refinement = 1;  ///< The cells are so many times finer.
  /// As `source_distance`, for a ball's image alone. Given here, it refines only the cells around the lowest point.
  double image_distance = std::numeric_limits<double>::infinity();
  double upper_image_distance = std::numeric_limits<double>::infinity();  ///< The same in a face above it.
};

/// Where steps begin, from 0 to below 1, along the two coordinates of the section. Those of a first cap, or of what
/// lies around a core, go on from 1 to below 2, and so on.
struct MeridianRecipe {
  std::vector<double> first{0.0};   ///< Outward, from the axis, centre, bore or cavity.
  std::vector<double> second{0.0};  ///< Upward: along a cylinder's height, or a ball's polar angle.

  auto operator<=>(const MeridianRecipe&) const = default;  // NOLINT(modernize-use-nullptr): a false alarm.
};

/// For a Ball or a Cylinder. It takes few distinct values; the order does the rest.
[[nodiscard]] MeridianRecipe choose_meridian_cells(const Solid& solid, const MeridianDemands& demands);
/// The same for a shape of any build, whose parts have these `permittivities` in place of that of the demands.
[[nodiscard]] MeridianRecipe choose_meridian_cells(const Shape& shape, MeridianDemands demands,
                                                   const std::vector<Complex>& permittivities);

}  // namespace metavie
