#include "observables/far_field.hpp"

#include "platform/log.hpp"

namespace metavie {

bool show_sky(const Communicator& world, const Model& model, const FarField& far, Index degree,
              const SkyWatcher& watcher) {
  const Index atoms = model.atom_count(), needed = 2 * degree * degree;
  const Index affordable = std::max(400 * atoms, std::clamp<Index>(4000 * atoms, 20'000, 300'000));
  const Points all = sphere_points(std::min(needed, affordable));
  Progress progress(world, "lobes of the far field", all.rows());
  for (const Range some : batches_of(all.rows(), 1024)) {
    const Points directions = all.middleRows(some.begin, some.size());
    watcher(directions, radiant_intensities(*model.green, directions, far.amplitudes(directions)));
    progress.update(some.end);
  }
  return needed <= affordable;
}

double lateral_diameter(const Array& array, const Bounds& box) {
  if (!box.isApprox(array.bounds())) return box.diagonal().head<2>().norm();
  double radius = 0;
  for (const Atom& atom : array.atoms)
    radius = std::max(radius, (array.centre_of(atom) - box.center()).head<2>().norm() + array.shape_of(atom).radius);
  return 2 * radius;
}

Matrix radiant_intensities(const Green& green, const Points& directions, const ComplexMatrix& amplitudes) {
  const double index_below = green.stack().index(0).real();
  const Vector indices = (directions.col(2).array() < 0).select(index_below, Vector::Ones(directions.rows()));
  Matrix squares(directions.rows(), amplitudes.cols() / 3);
  for (Index w = 0; w < squares.cols(); ++w)
    squares.col(w) = amplitudes.middleCols<3>(3 * w).rowwise().squaredNorm().cwiseProduct(indices);
  return squares;
}

Points direction_grid(const Vector& polar, const Vector& azimuth) {
  Points directions(polar.size() * azimuth.size(), 3);
  Index next = 0;
  for (const double theta : polar) {
    for (const double phi : azimuth) {
      directions.row(next++) << std::sin(theta) * std::cos(phi), std::sin(theta) * std::sin(phi), std::cos(theta);
    }
  }
  return directions;
}

}  // namespace metavie
