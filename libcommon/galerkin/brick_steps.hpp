#pragma once

#include <array>
#include <vector>

#include "platform/types.hpp"

/// How a dielectric box is cut into few, large cells, for orders 5 to 7: (B5) of docs/boxes.md.
namespace metavie {

/// As MeshRecipe::steps. `inner_wavenumber` is that within the box, in one over the unit of `size`. Boxes that are
/// to share their steps take those of the largest size along each axis. A metal's skin needs graded steps instead.
[[nodiscard]] std::array<std::vector<double>, 3> spectral_steps(const Vec3& size, double inner_wavenumber);

/// The layers of thin cells that a metal box has at each face, (B6), for its permittivity and the substrate's, both
/// relative to the background.
[[nodiscard]] Index edge_layers_for(Complex permittivity, Complex substrate, double accuracy);
/// The steps of such a box.
[[nodiscard]] std::array<std::vector<double>, 3> layered_steps(const Vec3& size, Complex inner_wavenumber,
                                                               Index layers);
/// By how much the order lags in each of so many steps.
[[nodiscard]] Indices edge_lags(Index steps, Index layers);
[[nodiscard]] Index lagging_basis_size(const std::array<std::vector<double>, 3>& steps, Index layers, Index order);

/// With it, the thinnest cells have order 2, and so can be judged by a lower one.
inline constexpr Index first_lagging_order = 4;

}  // namespace metavie
