#include "atoms/families/mesh_error.hpp"

#include <algorithm>
#include "galerkin/source_map.hpp"

namespace metavie {
namespace {

/// The changes to come, over the last, if they go on falling at its rate. They mostly fall faster.
double share_still_to_come(const std::vector<double>& changes, bool has_fine_cells) {
  constexpr double least = 0.125, most = 2;
  // On fine cells each order gains about as much as the first had wrong.
  if (changes.size() == 1) return has_fine_cells ? std::clamp(3 * changes[0], least, 0.5) : 0.5;
  const double before = changes[changes.size() - 2], last = changes.back();
  return last < before ? std::clamp(last / (before - last), least, most) : most;
}

/// |(eps - 1) / (eps + 1)|, which is |1 / (1 + 2 / chi)|.
double edge_contrast(const Family& family) {
  return 1 / (1 + 2 * family.inverse_contrast().leading().diagonal().array()).abs().minCoeff();
}

/// What a sharp edge leaves falls only as the cube of the order. The size of it is fitted to a ring and a block.
double usual_edge_error(const Family& family, double cells) {
  const double contrast = edge_contrast(family);
  const double at_order_four = contrast < 0.95 ? 0.012 * std::pow(contrast, 4) : 0.06;
  return at_order_four * std::pow(4 / static_cast<double>(family.order), 3) / std::sqrt(cells);
}

}  // namespace

double error_after(const std::vector<double>& changes, const Family& family) {
  const double cells = family.basis ? static_cast<double>(family.basis->cells.size()) : 1;
  const double smooth = changes.back() * share_still_to_come(changes, family.order == 2 && cells >= 50);
  // A sphere gains unevenly from odd and even orders, so its last rate may be twice too hopeful.
  if (std::holds_alternative<Ball>(family.pattern.solid) || std::holds_alternative<Ellipsoid>(family.pattern.solid))
    return 2 * smooth;
  // Thin boxes on the cells of a large one have the most of it, which its own changes do not show: docs/boxes.md.
  if (is_sharp_box(family.pattern.solid) && (family.anchors.low() < family.anchors.high()).any() &&
      edge_contrast(family) < 0.95)
    return std::max(smooth, 1.8 * usual_edge_error(family, 1));
  const double if_all_from_edges = changes.back() * static_cast<double>(family.order) / 5;
  return std::max(smooth, std::min(if_all_from_edges, usual_edge_error(family, cells)));
}

// It goes as the square of the cells' size, in radians of the inner wave and against the atom's thickness.
double lowest_order_error(const Family& family, double wavenumber) {
  const Mesh mesh = family.cells(family.anchors.node(0));
  const Shape shape = family.member(family.anchors.node(0));
  const double chi = 1 / family.inverse_contrast().leading().diagonal().cwiseAbs().minCoeff();
  double squared_size = 0;
  for (Index c = 0; c < std::ssize(mesh); ++c) {
    const double volume = volume_elements(mesh[c].tangents(gauss_cube(2))).mean();
    squared_size += bare_panel(mesh, c, whole_cell, 2).edges.squaredNorm() * volume / shape.volume;
  }
  const double thickness = shape.thickness();
  return 0.1 * squared_size * (std::pow(wavenumber, 2) * (1 + chi) + 1 / (thickness * thickness));
}

}  // namespace metavie
