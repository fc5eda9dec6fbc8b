#include "observables/spectrum_grid.hpp"

#include <map>

#include "platform/fourier.hpp"
#include "platform/linear_algebra.hpp"

namespace metavie {
namespace {

/// Both in space and in the spectrum.
constexpr double spectrum_oversampling = 1.5;
/// The bell's own spectrum is tabulated at so many steps to a radian, and read from so many.
constexpr Index bell_steps_per_radian = 64, bell_stencil = 6, bell_steps_before = bell_stencil / 2 - 1;

ChebyshevNodes heights_within(const Bounds& bounds, double band, double tolerance) {
  return {bounds.min().z(), bounds.max().z(), nodes_for_wave(band * bounds.sizes().z() / 2, tolerance)};
}

ChebyshevNodes square_around(const std::vector<SourceBatch>& batches, double band, double tolerance) {
  double half = 0;
  for (const SourceBatch& batch : batches) half = std::max(half, batch.offsets.leftCols<2>().cwiseAbs().maxCoeff());
  return {-half, half, nodes_for_wave(band * half, tolerance)};
}

}  // namespace

template <class Real>
double SpectrumGrid<Real>::entries_for(const Bounds& bounds, double band, double tolerance) {
  const Eigen::Array2d nodes = bounds.sizes().head<2>().array() * spectrum_oversampling * band / pi + 10;
  return 2 * nodes.prod() * static_cast<double>(heights_within(bounds, band, tolerance).count);
}

template <class Real>
SpectrumGrid<Real>::SpectrumGrid(const std::vector<SourceBatch>& batches, Index fields, const Bounds& bounds,
                                 double band, double tolerance)
    : fields_(fields),
      step_(pi / (spectrum_oversampling * band)),
      bell_(tolerance / 3, spectrum_oversampling),
      across_(square_around(batches, band, tolerance)),
      heights_(heights_within(bounds, band, tolerance)),
      middle_(bounds.center().head<2>()),
      scales_(Vector::Constant(fields, 1e-150)),
      bell_spectrum_(3 * bell_steps_per_radian) {
  Stamper<Real> stamper(bell_, {across_.low / step_, across_.high / step_, across_.count});
  for (size_t axis = 0; axis < 2; ++axis) {
    double reach = bounds.sizes()[axis] / 2;
    // The origin of a mesh need not lie within it.
    for (const SourceBatch& batch : batches)
      reach = std::max(reach, (batch.positions.col(axis).array() - middle_[axis]).abs().maxCoeff());
    nodes_[axis] = stamper.nodes_for(2 * reach / step_ + 2);
    lengths_[axis] =
        quick_fourier_length(static_cast<Index>(spectrum_oversampling * static_cast<double>(nodes_[axis])) + 1);
    highest_[axis] =
        static_cast<Index>(static_cast<double>(lengths_[axis]) / (2 * spectrum_oversampling)) + bell_.width() / 2 + 2;
  }
  for (Index i = 0; i < bell_spectrum_.size(); ++i)
    bell_spectrum_[i] = bell_.spectrum(static_cast<double>(i - bell_steps_before) / bell_steps_per_radian);
  for (const SourceBatch& batch : batches)
    scales_ = scales_.cwiseMax(with_rows(batch.currents, batch.currents.size() / fields).colwise().norm().transpose());

  Numbers grid = Numbers::Zero(heights_.count * fields * nodes_[0], nodes_[1]);
  for (const SourceBatch& batch : batches) {
    std::map<double, Indices> levels;
    for (Index atom = 0; atom < batch.positions.rows(); ++atom) levels[batch.positions(atom, 2)].push_back(atom);
    for (const auto& [z, level] : levels) stamp(batch, level, stamper, grid);
  }
  transform(grid);
}

template <class Real>
void SpectrumGrid<Real>::stamp(const SourceBatch& batch, const Indices& level, Stamper<Real>& stamper,
                               Numbers& grid) const {
  const Index points = batch.offsets.rows(), n = heights_.count;
  const Vector z = batch.offsets.col(2).array() + batch.positions(level.front(), 2);
  const MatrixOf<Real> to_square = onto_square(across_, batch.offsets, heights_.weights(z)).template cast<Real>();
  auto reals = MatrixOf<Real>::Map(reinterpret_cast<Real*>(grid.data()), 2 * grid.rows(), grid.cols());
  MatrixOf<Real> strengths, parts;
  Numbers square(n * fields_, to_square.rows() / n);
  for (const Range some : batches_of(std::ssize(level), 1 + 48 / fields_)) {
    strengths.resize(points, 2 * fields_ * some.size());
    for (Index j = 0; j < fields_ * some.size(); ++j) {
      const auto own = batch.currents.row(level[some.begin + j / fields_]).segment(j % fields_ * points, points);
      strengths.col(2 * j) = (own.real() / scales_[j % fields_]).template cast<Real>();
      strengths.col(2 * j + 1) = (own.imag() / scales_[j % fields_]).template cast<Real>();
    }
    parts.noalias() = to_square * strengths;
    for (Index i = 0; i < some.size(); ++i) {
      for (Index field = 0; field < fields_; ++field) {
        const Real *re = &parts(0, 2 * (i * fields_ + field)), *im = re + parts.rows();
        for (Index node = 0; node < square.cols(); ++node) {
          for (Index h = 0; h < n; ++h) square(field * n + h, node) = {*re++, *im++};
        }
      }
      const Eigen::Vector2d place = batch.positions.row(level[some.begin + i]).template head<2>();
      const Eigen::Vector2d centre =
          (place - middle_) / step_ + Eigen::Vector2<Index>(nodes_[0] / 2, nodes_[1] / 2).cast<double>();
      stamper.add(stamper.place(centre),
                  Eigen::VectorX<Real>::Map(reinterpret_cast<Real*>(square.data()), 2 * square.size()), reals,
                  {0, nodes_[1]});
    }
  }
}

// Each node is first divided by the bell's spectrum, since the transform will be read through that bell.
template <class Real>
void SpectrumGrid<Real>::transform(const Numbers& grid) {
  const Index channels = heights_.count * fields_;
  spectrum_.resize(channels * (2 * highest_[0] + 1), std::max(nodes_[1], 2 * highest_[1] + 1));
  const auto along = [&](size_t axis, Index lines, const auto& node_of, const auto& frequency_of) {
    FourierLine<Real> line(channels, lengths_[axis]);
    const Index half = nodes_[axis] / 2;
    Eigen::VectorX<Real> divided(nodes_[axis]);
    for (Index i = 0; i < divided.size(); ++i)
      divided[i] = static_cast<Real>(
          1 / bell_.spectrum(2 * pi * static_cast<double>(i - half) / static_cast<double>(lengths_[axis])));
    for (Index which = 0; which < lines; ++which) {
      line.values().setZero();
      for (Index i = 0; i < divided.size(); ++i)
        line.values().col(wrapped(i - half, lengths_[axis])) = divided[i] * node_of(which, i);
      line.forward();
      for (Index i = 0; i <= 2 * highest_[axis]; ++i)
        frequency_of(which, i) = line.values().col(wrapped(i - highest_[axis], lengths_[axis]));
    }
  };
  const auto in_row = [&](Index row, Index i) { return spectrum_.col(row).segment(i * channels, channels); };
  const auto in_column = [&](Index column, Index i) { return in_row(i, column); };
  along(
      0, nodes_[1], [&](Index row, Index i) { return grid.col(row).segment(i * channels, channels); }, in_row);
  along(1, 2 * highest_[0] + 1, in_column, in_column);
}

template <class Real>
void SpectrumGrid<Real>::fill(ComplexMatrix& sums, const Eigen::Vector2d& lateral, Range fields) const {
  constexpr Index widest_bell = 32;
  using Weights = Eigen::Matrix<double, Eigen::Dynamic, 1, Eigen::ColMajor, widest_bell>;
  std::array<Weights, 2> weights{Weights(bell_.width()), Weights(bell_.width())};
  std::array<Index, 2> first{};
  Complex factor = std::polar(1.0, -lateral.dot(middle_));
  for (size_t axis = 0; axis < 2; ++axis) {
    const double radians = step_ * lateral[axis], place = std::abs(radians) * bell_steps_per_radian;
    first[axis] = highest_[axis] + bell_.fill(weights[axis], radians / (2 * pi) * static_cast<double>(lengths_[axis]));
    Eigen::Vector<double, bell_stencil> even;
    fill_even_weights(even, place - std::floor(place) + bell_steps_before);
    factor /= even.dot(bell_spectrum_.template segment<bell_stencil>(static_cast<Index>(place)));
  }
  const Index n = heights_.count, reals = 2 * n * fields.size();
  static thread_local std::vector<Real> total;
  total.assign(reals, 0);
  for (Index y = 0; y < bell_.width(); ++y) {
    for (Index x = 0; x < bell_.width(); ++x) {
      const auto weight = static_cast<Real>(weights[0][x] * weights[1][y]);
      const auto* from =
          reinterpret_cast<const Real*>(&spectrum_(n * ((first[0] + x) * fields_ + fields.begin), first[1] + y));
      Real* to = total.data();
#pragma omp simd
      for (Index i = 0; i < reals; ++i) to[i] += weight * from[i];
    }
  }
  sums.resize(n, fields.size());
  for (Index field = 0, i = 0; field < fields.size(); ++field) {
    const Complex scale = factor * scales_[fields.begin + field];
    for (Index h = 0; h < n; ++h, i += 2) sums(h, field) = scale * Complex(total[i], total[i + 1]);
  }
}

template class SpectrumGrid<float>;
template class SpectrumGrid<double>;

}  // namespace metavie
