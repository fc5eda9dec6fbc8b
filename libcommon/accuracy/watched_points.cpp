#include "accuracy/watched_points.hpp"

#include "geometry/offset_surface.hpp"
#include "geometry/placement.hpp"

namespace metavie {
namespace {

constexpr size_t most_watched_atoms = 3;
constexpr Index points_per_atom = 24;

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

bool is_clear(const Array& array, const Vec3& point, double distance) {
  return std::ranges::all_of(array.atoms, [&](const Atom& atom) {
    const Shape& shape = array.shape_of(atom);
    return (point - atom.position).norm() > distance + shape.radius + shape.centre.norm() ||
           distance_to(shape, atom, point) > 0.999 * distance;
  });
}

}  // namespace

std::vector<Vec3> watched_points(const System& system, const Solution& solution, const Solution& shadow) {
  const Model& model = system.model;
  // Atoms that mirror each other have the same share, and rounding must not choose between them.
  const Vector ranks = (16 * shares_of_change(system, solution, shadow).array().max(1e-300).log()).round();
  Indices atoms = indices_of({0, model.atom_count()});
  std::ranges::stable_sort(atoms, std::greater<>(), [&](Index atom) { return ranks[atom]; });
  atoms.resize(std::min(atoms.size(), most_watched_atoms));
  const double distance = 2 * pi * model.green->background_index() / model.green->wavenumber() / 10;
  std::vector<Vec3> points;
  for (const Index number : atoms) {
    const Atom& atom = model.array.atoms[number];
    const Shape& shape = model.array.shape_of(atom);
    const Points around = place(points_around(shape, distance, degree_for_count(shape, distance, points_per_atom)), atom);
    for (const Index i : model.green->rows_above(around)) {
      if (is_clear(model.array, around.row(i), distance)) points.emplace_back(around.row(i));
    }
  }
  return points;
}

}  // namespace metavie
