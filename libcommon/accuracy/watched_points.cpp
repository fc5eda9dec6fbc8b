#include "accuracy/watched_points.hpp"

#include "geometry/offset_surface.hpp"
#include "geometry/placement.hpp"
#include "geometry/sizes.hpp"

namespace metavie {
namespace {

/// Each point takes a sum over all atoms, so a large array has only one watched.
constexpr size_t most_watched_atoms = 3, large_array = 100;
constexpr Index points_per_atom = 30;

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

double promised_distance(const Model& model) {
  return 2 * pi * model.green->background_index() / model.green->wavenumber() / 10;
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

}  // namespace

bool is_promised(const Model& model, const Vec3& point) {
  const double distance = promised_distance(model);
  return std::ranges::all_of(model.array.atoms, [&](const Atom& atom) {
    const Shape& shape = model.array.shape_of(atom);
    return (point - atom.position).norm() > distance + shape.radius + shape.centre.norm() ||
           distance_to(shape, atom, point) > 0.99 * distance;
  });
}

std::vector<Vec3> watched_points(const System& system, const Solution& solution, const Solution& shadow) {
  const Model& model = system.model;
  // Atoms that mirror each other have the same share, and rounding must not choose between them.
  const Vector ranks = (16 * shares_of_change(system, solution, shadow).array().max(1e-300).log()).round();
  Indices atoms = indices_of({0, model.atom_count()});
  std::ranges::stable_sort(atoms, std::greater<>(), [&](Index atom) { return ranks[atom]; });
  atoms.resize(atoms.size() > large_array ? 1 : std::min(atoms.size(), most_watched_atoms));
  std::vector<Vec3> points;
  for (const Index number : atoms) {
    const Atom& atom = model.array.atoms[number];
    const Points around = place(points_to_watch(model.array.shape_of(atom), promised_distance(model)), atom);
    for (const Index i : model.green->rows_above(around)) {
      if (is_promised(model, around.row(i))) points.emplace_back(around.row(i));
    }
  }
  return points;
}

}  // namespace metavie
