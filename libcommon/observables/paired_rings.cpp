#include "observables/paired_rings.hpp"

#include "media/waves.hpp"

namespace metavie {
namespace {

Radiators alone_on_axis(const Radiators& alike, Index member) {
  Atom pose = alike.placed.poses[member];
  pose.position.head<2>().setZero();
  return {{alike.placed.family, alike.placed.points, {pose}},
          {alike.places[member]},
          alike.from_modes,
          alike.strengths_of(member)};
}

/// J_0 and those after it. The recurrence is stable while the order is below the argument.
void fill_bessels(Eigen::Ref<Vector> values, double x) {
  for (Index m = 0; m < values.size(); ++m) {
    const auto order = static_cast<double>(m);
    values[m] = m >= 2 && order < x ? 2 * (order - 1) / x * values[m - 1] - values[m - 2] : jn(static_cast<int>(m), x);
  }
}

}  // namespace

PairedRings::PairedRings(Communicator world, const Model& model, const std::vector<Radiators>& radiators,
                         Index incidences, double widest, double tolerance)
    : world_(std::move(world)), green_(*model.green) {
  std::vector<Radiators> own;
  std::vector<double> coordinates;
  double radius = 0;
  for (const Radiators& alike : radiators) {
    radius = std::max(radius, alike.placed.points.leftCols<2>().rowwise().norm().maxCoeff());
    for (Index i = 0; i < alike.size(); ++i) {
      own.push_back(alone_on_axis(alike, i));
      coordinates.insert(coordinates.end(), {alike.placed.poses[i].position.x(), alike.placed.poses[i].position.y()});
    }
  }
  // The part of a current that is across the direction has two harmonics more.
  highest_ = 2 * radiating_degree(widest * green_.wavenumber() * world_.max(radius), tolerance) + 2;
  azimuths_ = 2 * highest_ + 1;
  const Index first = offsets_of(world_.all_gather(Indices{std::ssize(own)}))[world_.rank()];
  coordinates = world_.all_gather(coordinates);
  for (Index atom = 0; 2 * atom < std::ssize(coordinates); ++atom) {
    places_.emplace_back(coordinates[2 * atom], coordinates[2 * atom + 1]);
    const bool is_own = Range{first, first + std::ssize(own)}.contains(atom);
    spectra_.emplace_back(world_, model, is_own ? std::vector{own[atom - first]} : std::vector<Radiators>{}, incidences,
                          tolerance);
  }
}

// By the Jacobi-Anger expansion.
ComplexVector PairedRings::smooth_phases(std::span<const WeightedWave> rings, const Vec2& offset) const {
  const Eigen::ArrayXd angles =
      Eigen::ArrayXd::LinSpaced(azimuths_ + 1, 0, 2 * pi).head(azimuths_) - std::atan2(offset.y(), offset.x());
  ComplexMatrix harmonics = ComplexMatrix::Ones(highest_ + 1, azimuths_);
  Complex factor = 2;
  for (Index m = 1; m <= highest_; ++m) {
    factor *= Complex(0, -1);
    harmonics.row(m) = factor * (static_cast<double>(m) * angles).cos().cast<Complex>();
  }
  Matrix bessels(highest_ + 1, std::ssize(rings));
  for (Index ring = 0; ring < bessels.cols(); ++ring)
    fill_bessels(bessels.col(ring), green_.wavenumber() * rings[ring].wave.kr() * offset.norm());
  return real_times(bessels.transpose(), harmonics).transpose().reshaped();
}

std::array<Matrix, 2> PairedRings::integrals(std::span<const WeightedWave> rings) const {
  std::vector<Ray> rays;
  for (const WeightedWave& ring : rings) std::ranges::copy(ring_of(ring.wave, azimuths_), std::back_inserter(rays));
  std::vector<std::array<ComplexMatrix, 2>> patterns;
  patterns.reserve(spectra_.size());
  for (const CurrentSpectrum& spectrum : spectra_)
    patterns.push_back(OutgoingWaves(world_, green_, spectrum).along(rays));
  const Index incidences = spectra_.front().incidences();
  const Matrix none = Matrix::Zero(std::ssize(rays), 3 * incidences);
  std::array<Matrix, 2> squares{none, none};
  for (Index a = world_.rank(); a < std::ssize(places_); a += world_.size()) {
    for (size_t way = 0; way < 2; ++way) squares[way] += patterns[a][way].cwiseAbs2();
    for (Index b = 0; b < a; ++b) {
      const ComplexVector phases = smooth_phases(rings, places_[b] - places_[a]);
      for (size_t way = 0; way < 2; ++way)
        squares[way] += 2 * (phases.asDiagonal() * patterns[a][way].conjugate().cwiseProduct(patterns[b][way])).real();
    }
  }
  std::array<Matrix, 2> sums;
  for (size_t way = 0; way < 2; ++way) {
    const Matrix around = 2 * pi * with_rows(squares[way], azimuths_).colwise().mean();
    sums[way].resize(std::ssize(rings), incidences);
    for (Index w = 0; w < incidences; ++w)
      sums[way].col(w) = with_rows(around, std::ssize(rings)).middleCols<3>(3 * w).rowwise().sum();
    world_.sum_in_place(sums[way]);
  }
  return sums;
}

}  // namespace metavie
