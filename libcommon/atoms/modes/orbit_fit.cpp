#include "atoms/modes/orbit_fit.hpp"

namespace metavie {
namespace {

/// Directions that the probes see so much less than the tolerance are damped, so that the strengths stay moderate.
constexpr double damping_share = 0.03;

/// Each potential gets its true monopole moment, which is the last row of `potentials`.
void keep_monopole(Matrix& inverse, const Matrix& potentials) {
  Eigen::RowVectorXd missing = -potentials.bottomRows<1>() * inverse;
  missing.tail<1>()[0] += 1;
  inverse.rowwise() += missing / potentials.bottomRows<1>().sum();
}

}  // namespace

OrbitFit::OrbitFit(const Green& green, const Shape& envelope, Closeness closeness, Index highest_harmonic,
                   double tolerance)
    : green_(green),
      envelope_(envelope),
      tolerance_(tolerance),
      points_(orbit_points(green, envelope, closeness, highest_harmonic, tolerance)),
      probes_(probes_around(green, envelope, closeness.distance, tolerance)),
      smooth_(smooth_symmetry(probes_)) {
  double damping = 0;
  for (const Matrix& potentials : potentials_of(points_.seeds)) {
    const Index rows = potentials.rows() - 1;
    const Svd found = svd(potentials.topRows(rows));
    if (inverses_.empty()) damping = damping_share * tolerance * found.values[0];
    const Vector factors = found.values.array() / (found.values.array().square() + damping * damping);
    Matrix& inverse = inverses_.emplace_back(Matrix::Zero(potentials.cols(), rows + 1));
    inverse.leftCols(rows) = found.v * factors.asDiagonal() * found.u.transpose();
    if (inverses_.size() == 1 && is_quasi_static(green.wavenumber(), envelope)) keep_monopole(inverse, potentials);
  }
}

Symmetry OrbitFit::smooth_symmetry(const std::vector<Probes>& probes) const {
  const Symmetry& own = points_.symmetry;
  if (!own.has_turns()) return own;
  const Index highest = own.harmonic(own.sectors() - 1);
  const double lateral = widest_wavenumber(probes);
  const Index seen = harmonics_seen(lateral, envelope_.high.x(), probes.front().distance, tolerance_);
  return Symmetry::of_turns(highest, (highest + std::max(highest, seen) + 7) / 4 * 4);
}

std::vector<Matrix> OrbitFit::potentials_of(const Points& seeds) const {
  std::vector<Matrix> all;
  for (const Probes& probes : probes_) {
    const std::vector<Matrix> own = orbit_potentials(smooth_, probes, seeds);
    all.resize(own.size());
    for (size_t scalar = 0; scalar < own.size(); ++scalar)
      all[scalar] = joined_potentials(all[scalar], only_within(probes.layer, seeds, own[scalar]));
  }
  return all;
}

std::vector<InSector> OrbitFit::of(const Body& body, double lift) const {
  std::vector<InSector> all;
  for (Index first = 0; const Probes& probes : probes_) {
    const Index rows = 2 * (probes.points.rows() + probes.waves.rows());
    std::vector<Matrix> inverses;
    for (const Matrix& inverse : inverses_)
      inverses.emplace_back(inverse.rows(), rows + 1) << inverse.middleCols(first, rows), inverse.rightCols<1>();
    first += rows;
    std::vector<InSector> own = body.potentials(smooth_, probes.seen_from(-lift), tolerance_ / 10);
    for (size_t i = 0; i < own.size(); ++i) {
      own[i].values = by_part(smooth_, own[i].sector, inverses, own[i].values);
      if (!all.empty()) own[i].values += all[i].values;
    }
    if (!own.empty()) all = std::move(own);
  }
  return all;
}

std::vector<Matrix> OrbitFit::from(const OrbitFit& finer) const {
  std::vector<Matrix> transfers = potentials_of(finer.points_.seeds);
  for (size_t scalar = 0; scalar < transfers.size(); ++scalar)
    transfers[scalar] = inverses_[scalar] * transfers[scalar];
  return transfers;
}

std::vector<Matrix> OrbitFit::fields(double distance, const Indices& sectors) const {
  // A mode is weighed on its way in and again on its way out, so each way needs only the root of the tolerance.
  const std::vector<Probes> probes = probes_around(green_, envelope_, distance, std::pow(tolerance_, 0.6));
  const Symmetry symmetry = smooth_symmetry(probes);
  const Index seeds = points_.seeds.rows(), images = symmetry.images();
  // Rows run through the components, then the images; columns through the parts, the copies, then the sectors.
  Matrix patterns(source_components * images, 0);
  for (const Index sector : sectors) {
    for (Index copy = 0; copy < symmetry.copies(sector); ++copy) {
      patterns.conservativeResize(Eigen::NoChange, patterns.cols() + source_components);
      for (Index which = 0; which < images; ++which) {
        patterns.rightCols<source_components>()(Eigen::seqN(which, source_components, images), Eigen::all) =
            symmetry.pattern(sector, copy, which) / std::sqrt(symmetry.copies(sector));
      }
    }
  }
  std::vector<Matrix> found(sectors.size());
  for (Index seed = 0; seed < seeds; ++seed) {
    const Matrix of_parts = fields_by_host(probes, symmetry.orbits(points_.seeds.row(seed))) * patterns;
    const Index rows = of_parts.rows();
    for (Index i = 0, next = 0; i < std::ssize(sectors); ++i) {
      found[i].resize(symmetry.copies(sectors[i]) * rows, source_components * seeds);
      for (Index copy = 0; copy < symmetry.copies(sectors[i]); ++copy, next += source_components) {
        found[i](Eigen::seqN(copy * rows, rows), Eigen::seqN(seed, source_components, seeds)) =
            of_parts.middleCols<source_components>(next);
      }
    }
  }
  return found;
}

namespace {

/// From the parts (columns) to the strengths at all images, which run fastest.
Matrix all_patterns(const Symmetry& symmetry, Index sector, Index copy) {
  Matrix patterns(source_components * symmetry.images(), source_components);
  for (Index which = 0; which < symmetry.images(); ++which)
    patterns(Eigen::seqN(which, source_components, symmetry.images()), Eigen::all) =
        symmetry.pattern(sector, copy, which);
  return patterns;
}

/// Each column is a matrix with `rows` rows, which `factor` multiplies from the right.
Matrix times_each_column(const Matrix& columns, Index rows, const Matrix& factor) {
  Matrix result(rows * factor.cols(), columns.cols());
  for (Index j = 0; j < columns.cols(); ++j) {
    Matrix::Map(&result(0, j), rows, factor.cols()).noalias() =
        Matrix::Map(&columns(0, j), rows, factor.rows()).lazyProduct(factor);
  }
  return result;
}

}  // namespace

Matrix OrbitFit::expanded(Index sector, Index copy, const Matrix& amplitudes) const {
  return times_each_column(amplitudes, points_.seeds.rows(), all_patterns(symmetry(), sector, copy).transpose());
}

Matrix OrbitFit::gathered(Index sector, Index copy, const Matrix& at_points) const {
  return times_each_column(at_points, points_.seeds.rows(), all_patterns(symmetry(), sector, copy));
}

Skeleton OrbitFit::ordered(const Skeleton& skeleton, const Vector& importance) const {
  const Symmetry around = symmetry().has_turns() ? Symmetry::of_turns(0, symmetry().images() + 1) : symmetry();
  const Matrix potentials = potentials_by_host(all_images(probes_, around), skeleton.points);
  return on_fewer_points(skeleton, potentials, importance, tolerance_, is_quasi_static(green_.wavenumber(), envelope_));
}

}  // namespace metavie
