#include <algorithm>

#include "media/waves.hpp"
#include "observables/far_field.hpp"
#include "platform/log.hpp"

namespace metavie {
namespace {

double radius_of(const Array& array) {
  Vec3 centre = Vec3::Zero();
  for (const Atom& atom : array.atoms) centre += atom.position / static_cast<double>(array.atoms.size());
  double radius = 0;
  for (const Atom& atom : array.atoms)
    radius = std::max(radius, (array.centre_of(atom) - centre).norm() + array.shape_of(atom).radius);
  return radius;
}

/// All the point sources of some atoms; the columns run through the four components, then the incidences.
struct PointCloud {
  Points points;
  ComplexMatrix strengths;
};

PointCloud cloud_of(const std::vector<Radiators>& radiators, Index incidences) {
  Index total = 0;
  for (const Radiators& alike : radiators) total += alike.size() * alike.placed.points.rows();
  PointCloud cloud{Points(total, 3), ComplexMatrix(total, source_components * incidences)};
  Index next = 0;
  for (const Radiators& alike : radiators) {
    const Index count = alike.placed.points.rows();
    for (Index i = 0; i < alike.size(); ++i, next += count) {
      cloud.points.middleRows(next, count) = alike.points_of(i);
      cloud.strengths.middleRows(next, count) = alike.strengths_of(i).reshaped(count, Eigen::AutoSize);
    }
  }
  return cloud;
}

class FreeFarField final : public FarField {
 public:
  FreeFarField(Communicator world, const Model& model, const CurrentSpectrum& spectrum,
               const std::vector<Radiators>& radiators, double tolerance)
      : world_(std::move(world)),
        model_(model),
        spectrum_(spectrum),
        radiators_(radiators),
        incidences_(spectrum.incidences()),
        tolerance_(tolerance) {}

  [[nodiscard]] ComplexMatrix amplitudes(const Points& directions) const override;
  [[nodiscard]] FarPower power(const SkyWatcher& watcher) const override;

 private:
  [[nodiscard]] ComplexMatrix amplitudes_from(const ComplexMatrix& spectrum, const Points& directions) const;
  [[nodiscard]] FarPower power_over_directions(Index degree, const SkyWatcher& watcher) const;
  [[nodiscard]] FarPower power_over_pairs() const;

  Communicator world_;
  const Model& model_;
  const CurrentSpectrum& spectrum_;
  const std::vector<Radiators>& radiators_;
  Index incidences_;
  double tolerance_;
};

// f = k / (4 pi) times the part of the currents' spectrum that is across the direction.
ComplexMatrix FreeFarField::amplitudes_from(const ComplexMatrix& spectrum, const Points& directions) const {
  ComplexMatrix f = model_.green->wavenumber() / (4 * pi) * spectrum;
  for (Index c = 0; c < f.cols(); c += 3) {
    const ComplexVector along = f.middleCols<3>(c).cwiseProduct(directions).rowwise().sum();
    f.middleCols<3>(c) -= along.asDiagonal() * directions;
  }
  world_.sum_in_place(f);
  return f;
}

ComplexMatrix FreeFarField::amplitudes(const Points& directions) const {
  return amplitudes_from(spectrum_.at(model_.green->wavenumber() * directions), directions);
}

FarPower FreeFarField::power(const SkyWatcher& watcher) const {
  const Index degree = radiating_degree(model_.green->wavenumber() * radius_of(model_.envelopes), tolerance_);
  // Directions grow as the square of the array's size, however few its atoms. The factor is the ratio of costs.
  const bool is_sparse = degree * degree > 200 * std::max<Index>(model_.atom_count(), 100);
  if (!is_sparse) return power_over_directions(degree, watcher);
  FarPower power = power_over_pairs();
  power.saw_every_lobe = watcher && show_sky(world_, model_, *this, degree, watcher);
  return power;
}

/// |f|^2 has twice the degree of f, which Gauss in cos(theta) and even steps in phi integrate exactly. Each ring is
/// taken with its mirror image, which has the same phases along a flat array.
FarPower FreeFarField::power_over_directions(Index degree, const SkyWatcher& watcher) const {
  const Index rings = degree / 2 + 1;
  const Rule& gauss = gauss_rule(2 * rings);
  const double k = model_.green->wavenumber(), size = k * radius_of(model_.envelopes);
  FarPower power(incidences_);
  Progress progress(world_, "far field", rings);
  for (Index ring = 0; ring < rings; ++ring) {
    const double polar = std::acos(std::abs(2 * gauss.nodes[ring] - 1));
    // Toward the poles, a ring sees the array foreshortened and needs fewer azimuths.
    const Index count = 2 * radiating_degree(size * std::sin(polar), tolerance_) + 1;
    const double step = 2 * pi / static_cast<double>(count);
    const Points upward = direction_grid(Vector::Constant(1, polar), Vector::LinSpaced(count, step, 2 * pi));
    const auto add = [&](const ComplexMatrix& spectrum, const Points& directions) {
      const Matrix squares = radiant_intensities(*model_.green, directions, amplitudes_from(spectrum, directions));
      power.total += 2 * gauss.weights[ring] * step * squares.colwise().sum();
      if (watcher) watcher(directions, squares);
    };
    const BothWays both =
        spectrum_.at(0, upward * Vec3(k, k, 0).asDiagonal(), ComplexVector::Constant(count, k * std::cos(polar)));
    add(both.upward, upward);
    add(both.downward, upward * Vec3(1, 1, -1).asDiagonal());
    progress.update(ring + 1);
  }
  return power;
}

/// The same integral, done in closed form for each pair of sources: it is the kernel's imaginary part.
FarPower FreeFarField::power_over_pairs() const {
  constexpr Index batch = 256;
  const Green& green = *model_.green;
  const PointCloud mine = cloud_of(radiators_, incidences_);
  Matrix power = Matrix::Zero(incidences_, 1);
  for (int rank = 0; rank < world_.size(); ++rank) {
    Matrix points = mine.points;
    ComplexMatrix strengths = mine.strengths;
    world_.broadcast(points, rank);
    world_.broadcast(strengths, rank);
    for (const Range some : batches_of(mine.points.rows() > 0 ? points.rows() : 0, batch)) {
      const Matrix radiative = green.kernels(points.middleRows(some.begin, some.size()), mine.points)[0].im;
      const ComplexMatrix potentials = real_times(radiative, mine.strengths);
      const Matrix work =
          strengths.middleRows(some.begin, some.size()).conjugate().cwiseProduct(potentials).real().colwise().sum();
      power -= green.wavenumber() * with_rows(work, source_components).transpose() * green.mixings()[0].diagonal();
    }
  }
  world_.sum_in_place(power);
  FarPower found(incidences_);
  found.total = power;
  return found;
}

}  // namespace

std::unique_ptr<FarField> free_far_field(Communicator world, const Model& model, const CurrentSpectrum& spectrum,
                                         const std::vector<Radiators>& radiators, double tolerance) {
  return std::make_unique<FreeFarField>(std::move(world), model, spectrum, radiators, tolerance);
}

}  // namespace metavie
