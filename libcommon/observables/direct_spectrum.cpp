#include "observables/direct_spectrum.hpp"

#include "media/waves.hpp"

namespace metavie {
namespace {

/// Wavevectors and fields are taken so many at a time, which keeps their phases and their terms in cache.
constexpr Index wavevector_batch = 256, field_batch = 12;

void add_over_offsets(Eigen::Ref<ComplexMatrix> sum, const ComplexMatrix& by_offset, const ComplexMatrix& phases) {
  for (Index c = 0; c < sum.cols(); ++c) {
    for (Index i = 0; i < phases.cols(); ++i)
      sum.col(c) += by_offset.col(c * phases.cols() + i).cwiseProduct(phases.col(i));
  }
}

/// exp(-i lateral . r + i kz climb), for each wave and each point.
SplitMatrix climbing_phases(const Points& lateral, const ComplexVector& kz, const Points& points,
                            const Eigen::ArrayXd& climbs) {
  const Eigen::RowVectorXd z = climbs;
  SplitMatrix phases = phasors(kz.real() * z - lateral.lazyProduct(points.transpose()));
  if (kz.imag().isZero(0)) return phases;
  const Matrix decay = Matrix(-kz.imag() * z).array().exp();
  return {phases.re.cwiseProduct(decay), phases.im.cwiseProduct(decay)};
}

}  // namespace

DirectSpectrum::DirectSpectrum(const SourceBatch& batch, bool single) : batch_(batch) {
  if (!single) return;
  scales_ = batch.currents.colwise().norm().cwiseMax(1e-150);
  rounded_ = (batch.currents * scales_.cwiseInverse().asDiagonal()).cast<SingleComplex>();
}

ComplexMatrix DirectSpectrum::sum_over_atoms(const SplitMatrix& phases, Range fields) const {
  const Index first = fields.begin * batch_.offsets.rows(), count = fields.size() * batch_.offsets.rows();
  if (rounded_.size() == 0) return phases.joined() * batch_.currents.middleCols(first, count);
  SingleMatrix single(phases.re.rows(), phases.re.cols());
  single.real() = phases.re.cast<float>();
  single.imag() = phases.im.cast<float>();
  return SingleMatrix(single * rounded_.middleCols(first, count)).cast<Complex>() *
         scales_.segment(first, count).asDiagonal();
}

void DirectSpectrum::add(BothWays& sums, const Points& lateral, const ComplexVector& kz, double top, double bottom,
                         Range fields) const {
  const Eigen::ArrayXd heights = batch_.positions.col(2), own = batch_.offsets.col(2);
  const double low = heights.minCoeff(), high = heights.maxCoeff();
  const bool is_level = low == high, has_downward = sums.downward.size() > 0;
  for (const Range some : batches_of(lateral.rows(), wavevector_batch)) {
    const Points across = lateral.middleRows(some.begin, some.size());
    const ComplexVector normal = kz.segment(some.begin, some.size());
    const auto phases = [&](const Points& points, const Eigen::ArrayXd& climbs, bool is_needed = true) {
      return is_needed ? climbing_phases(across, normal, points, climbs) : SplitMatrix{};
    };
    // Atoms on one level send both ways with the same phases.
    const SplitMatrix atoms_up = climbing_phases(across, is_level ? ComplexVector::Zero(some.size()) : normal,
                                                 batch_.positions, high - heights),
                      atoms_down = phases(batch_.positions, heights - low, has_downward && !is_level);
    const ComplexMatrix offsets_up = phases(batch_.offsets, top - high - own).joined(),
                        offsets_down = phases(batch_.offsets, own + low - bottom, has_downward).joined();
    for (const Range few : batches_of(fields.size(), field_batch)) {
      const Range taken{fields.begin + few.begin, fields.begin + few.end};
      ComplexMatrix terms = sum_over_atoms(atoms_up, taken);
      add_over_offsets(sums.upward.block(some.begin, few.begin, some.size(), few.size()), terms, offsets_up);
      if (!has_downward) continue;
      if (!is_level) terms = sum_over_atoms(atoms_down, taken);
      add_over_offsets(sums.downward.block(some.begin, few.begin, some.size(), few.size()), terms, offsets_down);
    }
  }
}

}  // namespace metavie
