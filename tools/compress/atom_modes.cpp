#include "atom_modes.hpp"

#include <algorithm>
#include <cmath>

#include "geometry/offset_surface.hpp"
#include "physics/near_fields.hpp"
#include "physics/surface_waves.hpp"
#include "physics/waves.hpp"

namespace metavie {
namespace {

/// F: the real and imaginary parts of E and H all around the atom, in as few rows as have the same norms.
/// Sampling H too keeps a small conductor's eddy currents, which make almost no E.
Matrix field_samples(const Green& green, const Shape& shape, const SourceMap& sources, double distance,
                     double tolerance) {
  constexpr Index most_points = 430;
  // A mode is weighed on its way in and again on its way out, so each way needs only the root of the tolerance.
  const double one_way = std::sqrt(tolerance);
  const Index degree = std::max(near_degree(shape, distance, one_way, most_points) + 1,
                                radiating_degree(green.wavenumber() * shape.radius, one_way));
  Matrix fields = fields_of(green.direct(), points_around(shape, distance, degree), sources, tolerance).stacked();
  return truncated_qr(one_above_other(std::move(fields), surface_fields(green, shape, distance, sources)), tolerance)
      .unpivoted_r();
}

/// How many singular values exceed `cut`. A cluster is kept whole, so that the modes keep the atom's symmetry.
Index count_above(const Vector& values, double cut) {
  Index count = (values.array() > cut).count();
  const double cluster_floor = count > 0 ? 0.85 * values[count - 1] : cut;
  while (count < values.size() && values[count] > cluster_floor) ++count;
  return count;
}

/// Modes chosen from a sample R of the currents that the atom can carry: B R = V^T, with V orthonormal.
class NestedModes {
 public:
  explicit NestedModes(Matrix sample)
      : sample_(std::move(sample)), to_modes_(0, sample_.rows()), directions_(sample_.cols(), 0) {}

  /// Adds modes for the part of the field F R that the present ones cannot predict.
  void extend(const Matrix& fields, double tolerance) {
    const Matrix seen = fields * sample_;
    const Matrix predicted = seen * directions_;
    const Svd rest = svd(seen - predicted * directions_.transpose());
    const double largest = std::max(rest.values[0], size() > 0 ? svd(predicted).values[0] : 0.0);
    const Index added = std::min(count_above(rest.values, tolerance * largest), sample_.rows() - size());
    const Matrix rows = rest.values.head(added).cwiseInverse().asDiagonal() * rest.u.leftCols(added).transpose() *
                        (fields - predicted * to_modes_);
    to_modes_ = (Matrix(size() + added, rows.cols()) << to_modes_, rows).finished();
    directions_ = (Matrix(directions_.rows(), size()) << directions_, rest.v.leftCols(added)).finished();
  }

  [[nodiscard]] Index size() const { return to_modes_.rows(); }
  [[nodiscard]] const Matrix& to_modes() const { return to_modes_; }
  [[nodiscard]] Matrix currents() const { return sample_ * directions_; }

 private:
  Matrix sample_;
  Matrix to_modes_;
  Matrix directions_;
};

ComplexMatrix scattering_of(const KindResponse& response) {
  return real_times(response.to_modes, response.self_block.solve(response.to_modes.transpose().cast<Complex>()));
}

/// Makes |y| measure the field around the atom, which gives the residual its meaning, and S of order 1, which
/// keeps C within single precision's range in any unit.
void scale_modes(ModeChoice& choice, const Matrix& near_fields) {
  Vector& importance = choice.modes.importance;
  importance = (near_fields * choice.modes.currents).colwise().norm();
  importance /= importance.maxCoeff();
  choice.response.to_modes = importance.asDiagonal() * choice.response.to_modes;
  choice.response.scattering = scattering_of(choice.response);
  const double largest = choice.response.scattering.cwiseAbs().maxCoeff();
  choice.response.scattering /= largest;
  choice.response.to_modes /= std::sqrt(largest);
  choice.modes.currents *= (std::sqrt(largest) * importance.cwiseInverse()).asDiagonal();
}

}  // namespace

const Reach& KindModes::across(double gap) const {
  return *std::prev(std::ranges::upper_bound(reaches.begin() + 1, reaches.end(), gap, {}, &Reach::gap));
}

std::vector<double> gap_ladder(const Shape& shape, const Surroundings& surroundings) {
  const double narrowest = 0.02 * shape.radius, widest = 5 * shape.radius;
  // A lattice's gaps are often multiples of the first, and rounding must not decide their rung.
  std::vector<double> gaps{std::clamp(0.999 * surroundings.gap, narrowest, widest)};
  while (gaps.back() < widest) gaps.push_back(2 * gaps.back());
  return gaps;
}

ModeChoice choose_modes(const Model& model, Index kind, const Surroundings& surroundings, ComplexMatrix self_block,
                        double tolerance) {
  const Atom atom{kind};
  const Shape& shape = model.array.shape_of(atom);
  const SourceMap sources = model.sources_of(atom);
  const auto samples_across = [&](double gap) {
    return field_samples(model.green_of(kind), shape, sources, surroundings.source_distance(shape, gap), tolerance);
  };
  const std::vector<double> gaps = gap_ladder(shape, surroundings);

  // By reciprocity, the rows of F are also the fields that come in. They are taken from nearby even in a sparse
  // array, because the user may ask for the field there.
  const double nearby = std::min(gaps.front(), shape.radius);
  const Matrix near_fields = samples_across(nearby);
  ModeChoice choice{{lu_factor(std::move(self_block)), {}, {}}, {}};
  const SplitMatrix driven = split(choice.response.self_block.solve(near_fields.transpose().cast<Complex>()));
  NestedModes nested((Matrix(driven.re.rows(), 2 * driven.re.cols()) << driven.re, driven.im).finished());

  choice.modes.reaches.resize(gaps.size());
  for (Index rung = std::ssize(gaps) - 1; rung >= 0; --rung) {
    nested.extend(gaps[rung] == nearby ? near_fields : samples_across(gaps[rung]), tolerance);
    choice.modes.reaches[rung] = {gaps[rung], nested.size(), {}};
  }
  choice.response.to_modes = nested.to_modes();
  choice.modes.currents = nested.currents();
  scale_modes(choice, near_fields);
  return choice;
}

ModeChoice keep_all_modes(ComplexMatrix self_block) {
  const Index n = self_block.rows();
  LuFactors factors = lu_factor(std::move(self_block));
  ComplexMatrix inverse = factors.solve(ComplexMatrix::Identity(n, n));
  return {{std::move(factors), Matrix::Identity(n, n), std::move(inverse)}, {{}, {}, {{0, n, {}}}}};
}

}  // namespace metavie
