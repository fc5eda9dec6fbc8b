#include "geometry/placement.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <set>

#include "geometry/nearest.hpp"
#include "geometry/neighbours.hpp"
#include "geometry/pose.hpp"

namespace metavie {
namespace {

/// A round aperture on a hexagonal lattice has 2.5, and a spiral as many as it has atoms.
constexpr size_t most_poses_per_atom = 10;

/// The distinct values of x, times those of y, and perhaps times those of the angle.
size_t count_of_poses(const std::vector<Atom>& atoms, bool with_angles) {
  std::set<double> xs, ys, angles;
  for (const Atom& atom : atoms) {
    xs.insert(atom.position.x());
    ys.insert(atom.position.y());
    angles.insert(with_angles ? atom.angle : 0);
    if (xs.size() * ys.size() * angles.size() > most_poses_per_atom * atoms.size()) break;
  }
  return xs.size() * ys.size() * angles.size();
}

}  // namespace

Vec3 Array::centre_of(const Atom& atom) const {
  return atom.position + rotation_of(atom) * shape_of(atom).centre;
}

bool Array::stands_in_rows() const {
  return count_of_poses(atoms, false) <= most_poses_per_atom * atoms.size();
}

bool Array::is_lattice() const {
  return count_of_poses(atoms, true) <= most_poses_per_atom * atoms.size();
}

double Array::usual_spacing() const {
  std::vector<double> spacings;
  for (size_t i = 0; i < atoms.size(); ++i) {
    const Shape& shape = shape_of(atoms[i]);
    spacings.push_back(gaps[i] + (shape.high - shape.low).head<2>().mean());
  }
  const auto middle = spacings.begin() + std::ssize(spacings) / 2;
  std::ranges::nth_element(spacings, middle);
  return *middle;
}

Bounds Array::bounds() const {
  Bounds all;
  for (const Atom& atom : atoms) all.extend(Pose(atom).to_outer(Bounds(shape_of(atom).low, shape_of(atom).high)));
  return all;
}

double Array::gap(const Atom& a, const Atom& b) const {
  return gap_between(shape_of(a), a, shape_of(b), b);
}

Array split_by_height(const Case& problem, Array array) {
  if (!problem.is_layered()) return array;
  std::map<std::pair<Index, double>, Index> known;
  std::vector<Kind> kinds;
  for (Atom& atom : array.atoms) {
    const double steps = std::round(atom.position.z() / (1e-9 * array.shape_of(atom).radius));
    const auto [entry, is_new] = known.try_emplace({atom.kind, steps}, std::ssize(kinds));
    if (is_new) kinds.push_back({array.kinds[atom.kind].shape, array.kinds[atom.kind].material, atom.position.z()});
    atom.kind = entry->second;
  }
  array.kinds = std::move(kinds);
  return array;
}

double Surroundings::source_distance(const Shape& shape, double across) const {
  if (std::isinf(across) || smallest_radius == 0) return across;
  const double a = shape.radius, b = smallest_radius, centres = a + b + across;
  const double midpoint = (centres * centres + a * a - b * b) / (2 * centres);
  return midpoint + std::sqrt(std::max(0.0, midpoint * midpoint - a * a)) - a;
}

std::vector<Surroundings> surroundings_by_kind(const std::vector<Shape>& shapes, const std::vector<Kind>& kinds,
                                               const std::vector<Atom>& atoms, const std::vector<double>& gaps) {
  const double smallest_radius =
      std::ranges::all_of(shapes, is_solid_ball) ? std::ranges::min(shapes, {}, &Shape::radius).radius : 0;
  std::vector<Surroundings> result(kinds.size(), {std::numeric_limits<double>::infinity(), smallest_radius});
  for (size_t i = 0; i < atoms.size(); ++i) result[atoms[i].kind].gap = std::min(result[atoms[i].kind].gap, gaps[i]);
  return result;
}

std::vector<double> nearest_gaps(const Case& problem) {
  std::vector<double> gaps;
  for (const Neighbour& nearest : nearest_neighbours(problem)) {
    gaps.push_back(nearest.gap);
  }
  return gaps;
}

double distance_to(const Shape& shape, const Atom& atom, const Vec3& point) {
  return nearest_on(shape, Pose(atom).to_own(point)).distance;
}

Eigen::Matrix3d rotation_of(const Atom& atom) {
  const double c = std::cos(atom.angle), s = std::sin(atom.angle);
  return (Eigen::Matrix3d() << c, -s, 0, s, c, 0, 0, 0, 1).finished();
}

Points place(const Points& points, const Atom& atom) {
  return points.lazyProduct(rotation_of(atom).transpose()).rowwise() + atom.position.transpose();
}

Mesh place(const Mesh& mesh, const Atom& atom) {
  Mesh placed;
  for (const Cell& cell : mesh) placed.emplace_back(cell.vertices(), place(cell.nodes(), atom), cell.part());
  return placed;
}

}  // namespace metavie
