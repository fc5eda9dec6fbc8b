#pragma once

#include <optional>
#include "galerkin/loop_star_basis.hpp"
#include "geometry/basis_size.hpp"

/// How a metal box is cut: layers of ever thinner cells at each face, whose order across lags behind the box's. See
/// "Metals" of docs/boxes.md.
namespace metavie {

/// As MeshRecipe::steps.
using BoxSteps = std::array<std::vector<double>, 3>;

/// With it, the thinnest cells have order 2, and so can be judged by a lower one.
inline constexpr Index first_lagging_order = 4;
/// Its mirrors part its block in four or more, so it takes no more memory than that of any other atom.
inline constexpr Index most_layered_unknowns = 2 * most_unknowns_per_atom;

/// The wavenumbers are moduli, in one over the unit of the box's size.
struct LayerDemands {
  double inner_wavenumber = 0;
  double plasmon_wavenumber = 0;  ///< Along its foot.
  double accuracy = 0;
};

struct LayeredBox {
  BoxSteps steps;
  Index layers = 0;
};

/// None if it would have too many unknowns.
[[nodiscard]] std::optional<LayeredBox> layered_box(const Vec3& size, const LayerDemands& demands);

/// For the cells of built_in_mesh(); none without `layers`.
[[nodiscard]] OrderLags layered_lags(const BoxSteps& steps, Index layers);
[[nodiscard]] Index lagging_basis_size(const BoxSteps& steps, Index layers, Index order);

/// The relative error of the currents that the thinnest cells leave, by (B6).
[[nodiscard]] double edge_remainder(const BoxSteps& steps, const Vec3& size);

}  // namespace metavie
