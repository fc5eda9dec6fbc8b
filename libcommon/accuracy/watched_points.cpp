#include "accuracy/watched_points.hpp"

#include "geometry/images.hpp"
#include "geometry/offset_surface.hpp"
#include "geometry/placement.hpp"
#include "geometry/sizes.hpp"

#include <span>

namespace metavie {
namespace {

/// Each point takes a sum over all atoms, so a large array has only one watched.
constexpr size_t most_watched_atoms = 3;
constexpr Index points_per_atom = 30;
constexpr int outer_points = 6;

/// For each atom of the array, its largest share of any incidence's change.
Vector shares_of_change(const System& system, const Solution& solution, const Solution& shadow) {
  const Matrix squares = (shadow.amplitudes - solution.amplitudes).cwiseAbs2();
  const Indices first = offsets_of(system.modes);
  Matrix by_atom = Matrix::Zero(system.model.atom_count(), squares.cols());
  for (size_t i = 0; i < system.atoms.size(); ++i)
    by_atom.row(system.atoms[i]) = squares.middleRows(first[i], system.modes[i]).colwise().sum();
  system.world.sum_in_place(by_atom);
  const Vector totals = by_atom.colwise().sum().cwiseMax(std::numeric_limits<double>::min());
  return (by_atom * totals.cwiseInverse().asDiagonal()).rowwise().maxCoeff();
}

/// In wavelengths.
constexpr double promised_distance = 0.1, outer_distance = 0.5;

bool is_clear(const Model& model, const Vec3& point, double distance) {
  const Array& array = model.array;
  const auto is_apart = [&](const Atom& atom) {
    const Shape& shape = array.shape_of(atom);
    return (point - atom.position).norm() > distance + shape.radius + shape.centre.norm() ||
           distance_to(shape, atom, point) > 0.99 * distance;
  };
  if (!std::ranges::all_of(array.atoms, is_apart)) return false;
  if (array.lattice() == nullptr) return true;
  const double reach = distance + radius_about_axis(std::ranges::max(array.shapes, {}, radius_about_axis));
  return std::ranges::all_of(images_near(*array.lattice(), array.atoms, point.transpose(), reach),
                             [&](const AtomImage& image) { return is_apart(image.of(array.atoms)); });
}

/// Those on one circle about a round atom's axis share their integrals.
Points points_to_watch(const Shape& shape, double distance) {
  const Index turns = is_round(shape) ? 5 : 1;
  const Points seeds = points_around(shape, distance, degree_for_count(shape, distance, points_per_atom / turns));
  Points all(turns * seeds.rows(), 3);
  for (Index turn = 0; turn < turns; ++turn) {
    all.middleRows(turn * seeds.rows(), seeds.rows()) =
        place(seeds, Atom{0, Vec3::Zero(), 2 * pi * static_cast<double>(turn) / static_cast<double>(turns)});
  }
  return all;
}

void add_points_around(std::vector<Vec3>& points, const Model& model, Index number, double distance) {
  const Atom& atom = model.array.atoms[number];
  const Points around = place(points_to_watch(model.array.shape_of(atom), distance), atom);
  for (const Index i : model.green->rows_above(around)) {
    if (is_clear(model, around.row(i), distance)) points.emplace_back(around.row(i));
  }
}

Bounds near_zone_of(const Case& problem, double wavelength) {
  const Bounds atoms = Array{problem.shapes, {}, problem.kinds, problem.atoms, {}}.bounds();
  Vec3 margin = Vec3::Constant(0.99 * outer_distance * wavelength);
  if (problem.lattice() != nullptr) margin.head<2>().setConstant(std::numeric_limits<double>::infinity());
  return {atoms.min() - margin, atoms.max() + margin};
}

}  // namespace

bool is_promised(const Model& model, const Vec3& point) {
  return is_clear(model, point, promised_distance * model.wavelength());
}

bool is_near_atoms(const Case& problem, double wavelength, const Bounds& region) {
  return near_zone_of(problem, wavelength).intersects(region);
}

bool samples_near_atoms(const Case& problem, double wavelength) {
  if (!problem.points.empty())
    return std::ranges::any_of(problem.points,
                               [&](const Case& point) { return samples_near_atoms(point, wavelength); });
  const Bounds zone = near_zone_of(problem, wavelength);
  const Outputs& outputs = problem.outputs;
  return std::ranges::any_of(outputs.points, [&](const Vec3& point) { return zone.contains(point); }) ||
         std::ranges::any_of(outputs.grids, [&](const Grid& grid) { return zone.intersects(grid.bounds()); }) ||
         (outputs.focus && outputs.focus->lowest < zone.max().z() && outputs.focus->highest > zone.min().z());
}

WatchedPoints watched_points(const Case& problem, const System& system, const Solution& solution,
                             const Solution& shadow) {
  const Model& model = system.model;
  if (model.array.lattice() != nullptr && !samples_near_atoms(problem, model.wavelength())) return {{}, {}, true};
  // Atoms that mirror each other have the same share, and rounding must not choose between them.
  const Vector ranks = (16 * shares_of_change(system, solution, shadow).array().max(1e-300).log()).round();
  Indices atoms = indices_of({0, model.atom_count()});
  std::ranges::stable_sort(atoms, std::greater<>(), [&](Index atom) { return ranks[atom]; });
  const bool is_large = is_large_array(model);
  const double wavelength = model.wavelength();
  WatchedPoints points;
  for (const Index atom : std::span(atoms).first(is_large ? 1 : std::min(atoms.size(), most_watched_atoms)))
    add_points_around(points.near, model, atom, promised_distance * wavelength);
  if (is_large && !samples_near_atoms(problem, wavelength)) {
    const Vec3& at = model.array.atoms[atoms.front()].position;
    const double z = model.array.bounds().max().z() + outer_distance * wavelength;
    for (int i = 0; i < outer_points; ++i) {
      const Complex offset = std::polar(wavelength * i / outer_points, 2.4 * i);
      points.outer.emplace_back(at.x() + offset.real(), at.y() + offset.imag(), z);
    }
  }
  return points;
}

}  // namespace metavie
