#include "current_spectrum.hpp"

#include "physics/waves.hpp"

namespace metavie {
namespace {

/// So far away, in radii, a skeleton holds only what radiates.
constexpr double far_zone = 100;

/// Wavevectors are taken a few at a time, which keeps their phases in cache.
template <class Action>
void in_batches(Index count, const Action& action) {
  constexpr Index batch = 256;
  for (Index first = 0; first < count; first += batch) action(first, std::min(batch, count - first));
}

void add_over_offsets(Eigen::Ref<ComplexMatrix> sum, const ComplexMatrix& by_offset, const ComplexMatrix& phases) {
  for (Index c = 0; c < sum.cols(); ++c) {
    for (Index i = 0; i < phases.cols(); ++i)
      sum.col(c) += by_offset.col(c * phases.cols() + i).cwiseProduct(phases.col(i));
  }
}

}  // namespace

CurrentSpectrum::CurrentSpectrum(const Model& model, const std::vector<SolvedGroup>& groups, Index incidences,
                                 double tolerance)
    : groups_(groups), incidences_(incidences), radiators_(radiators_of(model, groups, far_zone, tolerance)) {
  for (size_t g = 0; g < groups.size(); ++g) {
    const Index rows = 3 * radiators_[g].offsets.rows(), atoms = groups[g].size();
    ComplexMatrix& currents = currents_.emplace_back(atoms, rows * incidences);
    for (Index w = 0; w < incidences; ++w) {
      currents.middleCols(w * rows, rows) = radiators_[g].strengths.block(0, w * atoms, rows, atoms).transpose();
    }
  }
}

ComplexMatrix CurrentSpectrum::by_offset(size_t group, const Points& wavevectors) const {
  return phasors(-wavevectors * groups_[group].positions.transpose()).joined() * currents_[group];
}

ComplexMatrix CurrentSpectrum::at(const Points& wavevectors) const {
  ComplexMatrix sum = ComplexMatrix::Zero(wavevectors.rows(), 3 * incidences_);
  in_batches(sum.rows(), [&](Index first, Index count) {
    const Points batch = wavevectors.middleRows(first, count);
    for (size_t g = 0; g < groups_.size(); ++g) {
      add_over_offsets(sum.middleRows(first, count), by_offset(g, batch),
                       phasors(-batch * radiators_[g].offsets.transpose()).joined());
    }
  });
  return sum;
}

CurrentSpectrum::BothWays CurrentSpectrum::at(const Points& lateral, const ComplexVector& kz) const {
  const ComplexMatrix zero = ComplexMatrix::Zero(lateral.rows(), 3 * incidences_);
  BothWays sums{zero, zero};
  in_batches(lateral.rows(), [&](Index first, Index count) {
    const Points batch = lateral.middleRows(first, count);
    for (size_t g = 0; g < groups_.size(); ++g) {
      const Points& offsets = radiators_[g].offsets;
      const Eigen::RowVectorXd z = offsets.col(2).array() + groups_[g].positions(0, 2);
      const Matrix across = -batch * offsets.transpose(), along = kz.segment(first, count).real() * z;
      const Matrix decays = (-kz.segment(first, count).imag() * z).array().exp();
      const ComplexMatrix terms = by_offset(g, batch);
      add_over_offsets(sums.upward.middleRows(first, count), terms, phasors(across - along).joined());
      add_over_offsets(sums.downward.middleRows(first, count), terms,
                       phasors(across + along).joined().cwiseProduct(decays));
    }
  });
  return sums;
}

}  // namespace metavie
