#include "coupling/far/tree_plan.hpp"

#include <algorithm>
#include <cmath>
#include <map>

namespace metavie {
namespace {

/// Past this, a level's QR would take minutes and gigabytes.
constexpr double most_skeleton_points = 3000;
/// A leaf's skeleton with more points than this for each of its atoms costs more than the atoms' own blocks.
constexpr double most_points_per_atom = 60;

std::map<GridPlace, Index> populations(const std::vector<GridPlace>& leaves, Index level) {
  std::map<GridPlace, Index> counts;
  for (const auto& [x, y, z] : leaves) ++counts[{x >> level, y >> level, z >> level}];
  return counts;
}

/// How many atoms the average atom's leaf holds.
double crowding(const std::vector<GridPlace>& leaves) {
  double sum = 0;
  for (const auto& [place, count] : populations(leaves, 0)) sum += static_cast<double>(count * count);
  return sum / static_cast<double>(leaves.size());
}

/// The number of waves that a box radiates: spherical ones, or fewer cylindrical ones if it is flat.
double estimated_points(const TreePlan& plan, Index level, double wavenumber) {
  const Vec3 size = wavenumber * (plan.filled(level) + 2 * plan.overhang);
  return std::min(std::pow(size.norm() / 2 + 4, 2), (size.norm() + 8) * (size.minCoeff() / pi + 2.5));
}

bool is_good_leaf(const TreePlan& plan, const Array& array, double wavenumber, const TreeOptions& options) {
  // A box in a cloud has seven times the couplings of one in a plane, but only three times the near leaves.
  const bool is_cloud = plan.extent.minCoeff() >= 2 * plan.leaf_side;
  const double atoms = crowding(plan.leaves(array));
  return atoms >= (is_cloud ? 3 : 1) * options.atoms_per_leaf &&
         estimated_points(plan, 0, wavenumber) <= most_points_per_atom * atoms;
}

TreePlan plan_without_levels(const Array& array) {
  double bottom = std::numeric_limits<double>::infinity(), top = -bottom;
  Vec3 low = array.centre_of(array.atoms.front()), high = low, overhang = Vec3::Zero();
  for (const Atom& atom : array.atoms) {
    low = low.cwiseMin(array.centre_of(atom));
    high = high.cwiseMax(array.centre_of(atom));
    const Shape& shape = array.shape_of(atom);
    const Vec3 half = (shape.high - shape.low) / 2;
    overhang = overhang.cwiseMax(is_round(shape) ? half : Vec3(rotation_of(atom).cwiseAbs() * half));
    bottom = std::min(bottom, atom.position.z() + shape.low.z());
    top = std::max(top, atom.position.z() + shape.high.z());
  }
  low.z() = bottom + overhang.z();
  high.z() = std::max(low.z(), top - overhang.z());
  return {low, high - low, overhang};
}

}  // namespace

Vec3 TreePlan::corner(Index level, const GridPlace& place) const {
  return origin + side(level) * Eigen::Map<const Eigen::Vector3<Index>>(place.data()).cast<double>();
}

std::vector<GridPlace> TreePlan::leaves(const Array& array) const {
  const std::vector<Atom>& atoms = array.atoms;
  std::vector<GridPlace> places(atoms.size());
  for (size_t i = 0; levels > 0 && i < atoms.size(); ++i) {
    Eigen::Map<Eigen::Vector3<Index>>(places[i].data()) =
        ((array.centre_of(atoms[i]) - origin).cwiseMax(0).cwiseMin(extent) / leaf_side).cast<Index>();
  }
  return places;
}

TreePlan plan_tree(const Array& array, const Medium& medium, const TreeOptions& options) {
  const double wavenumber = medium.host_wavenumber();
  const TreePlan no_tree = plan_without_levels(array);
  TreePlan plan = no_tree;
  plan.levels = 1;
  // Five radii keep far boxes well apart though their atoms overhang. The odd factor keeps a lattice's atoms off
  // the boxes' walls, where rounding would decide.
  for (plan.leaf_side = 5.0137 * plan.overhang.minCoeff();; plan.leaf_side *= 1.1) {
    const bool has_far_leaves = plan.extent.maxCoeff() >= 2 * plan.leaf_side;
    if (!has_far_leaves || estimated_points(plan, 0, wavenumber) > most_skeleton_points) return no_tree;
    const bool is_wide = plan.leaf_side > 5 * plan.lateral_overhang() && plan.far_gap() >= options.least_far_gap;
    if (is_wide && is_good_leaf(plan, array, wavenumber, options)) break;
  }
  // All boxes share a skeleton, so each must lie within one layer.
  const std::vector<HeightRange> hosts = medium.host_layers();
  if (hosts.size() > 1 || (std::isfinite(hosts.front().top) && plan.extent.z() >= plan.leaf_side)) return no_tree;
  const std::vector<GridPlace> leaves = plan.leaves(array);
  while (std::ssize(populations(leaves, plan.levels - 1)) > options.most_top_boxes &&
         plan.extent.maxCoeff() >= 2 * plan.side(plan.levels) &&
         estimated_points(plan, plan.levels, wavenumber) <= most_skeleton_points) {
    ++plan.levels;
  }
  return plan;
}

}  // namespace metavie
