#include "current_spectrum.hpp"

#include "physics/waves.hpp"

namespace metavie {
namespace {

/// Wavevectors are taken so many at a time, which keeps their phases in cache.
constexpr Index wavevector_batch = 256;

void add_over_offsets(Eigen::Ref<ComplexMatrix> sum, const ComplexMatrix& by_offset, const ComplexMatrix& phases) {
  for (Index c = 0; c < sum.cols(); ++c) {
    for (Index i = 0; i < phases.cols(); ++i)
      sum.col(c) += by_offset.col(c * phases.cols() + i).cwiseProduct(phases.col(i));
  }
}

/// exp(-i lateral . r + i kz climb), for each wave and each point.
ComplexMatrix climbing_phases(const Points& lateral, const ComplexVector& kz, const Points& points,
                              const Eigen::ArrayXd& climbs) {
  const Eigen::RowVectorXd z = climbs;
  ComplexMatrix phases = phasors(kz.real() * z - lateral.lazyProduct(points.transpose())).joined();
  if (!kz.imag().isZero(0)) phases.array() *= Matrix(-kz.imag() * z).array().exp();
  return phases;
}

}  // namespace

CurrentSpectrum::CurrentSpectrum(const std::vector<SolvedGroup>& groups, const std::vector<Radiators>& radiators,
                                 Index incidences, const Bounds& bounds)
    : incidences_(incidences), bounds_(bounds) {
  for (size_t g = 0; g < groups.size(); ++g) {
    const Points& offsets = radiators[g].offsets;
    const Index rows = 3 * offsets.rows(), atoms = groups[g].size();
    const bool continues =
        g > 0 && batches_.back().offsets.rows() == offsets.rows() && batches_.back().offsets == offsets;
    if (!continues) batches_.push_back({offsets, Points(0, 3), ComplexMatrix(0, rows * incidences)});
    Batch& batch = batches_.back();
    batch.positions = one_above_other(batch.positions, groups[g].positions);
    batch.currents.conservativeResize(batch.positions.rows(), Eigen::NoChange);
    for (Index w = 0; w < incidences; ++w) {
      batch.currents.bottomRows(atoms).middleCols(w * rows, rows) =
          radiators[g].strengths.block(0, w * atoms, rows, atoms).transpose();
    }
  }
}

void CurrentSpectrum::add_dipole(const Vec3& position, const ComplexVec3& current, Index incidence, bool owner) {
  bounds_.extend(position);
  if (!owner) return;
  batches_.push_back({Points::Zero(1, 3), position.transpose(), ComplexMatrix::Zero(1, 3 * incidences_)});
  batches_.back().currents.middleCols<3>(3 * incidence) = current.transpose();
}

ComplexMatrix CurrentSpectrum::at(const Points& wavevectors) const {
  ComplexMatrix sum = ComplexMatrix::Zero(wavevectors.rows(), 3 * incidences_);
  for (const Range some : batches_of(sum.rows(), wavevector_batch)) {
    const Points inward = -wavevectors.middleRows(some.begin, some.size());
    for (const auto& [offsets, positions, currents] : batches_) {
      add_over_offsets(sum.middleRows(some.begin, some.size()),
                       phasors(inward * positions.transpose()).joined() * currents,
                       phasors(inward * offsets.transpose()).joined());
    }
  }
  return sum;
}

CurrentSpectrum::BothWays CurrentSpectrum::at(const Points& lateral, const ComplexVector& kz, double bottom) const {
  const ComplexMatrix zero = ComplexMatrix::Zero(lateral.rows(), 3 * incidences_);
  BothWays sums{zero, zero};
  for (const Range some : batches_of(lateral.rows(), wavevector_batch)) {
    const Points across = lateral.middleRows(some.begin, some.size());
    const ComplexVector normal = kz.segment(some.begin, some.size());
    for (const auto& [offsets, positions, currents] : batches_) {
      const Eigen::ArrayXd heights = positions.col(2), own = offsets.col(2);
      const double low = heights.minCoeff(), high = heights.maxCoeff();
      // Atoms on one level send both ways with the same phases.
      ComplexMatrix terms =
          climbing_phases(across, low == high ? ComplexVector::Zero(some.size()) : normal, positions, high - heights) *
          currents;
      add_over_offsets(sums.upward.middleRows(some.begin, some.size()), terms,
                       climbing_phases(across, normal, offsets, bounds_.max().z() - high - own));
      if (low != high) terms.noalias() = climbing_phases(across, normal, positions, heights - low) * currents;
      add_over_offsets(sums.downward.middleRows(some.begin, some.size()), terms,
                       climbing_phases(across, normal, offsets, own + low - bottom));
    }
  }
  return sums;
}

}  // namespace metavie
