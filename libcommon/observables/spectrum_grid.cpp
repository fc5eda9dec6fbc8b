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

ChebyshevNodes square_around(const Communicator& world, const std::vector<SourceBatch>& batches, double band,
                             double tolerance) {
  double half = 0;
  for (const SourceBatch& batch : batches) half = std::max(half, batch.offsets.leftCols<2>().cwiseAbs().maxCoeff());
  half = world.max(half);
  return {-half, half, nodes_for_wave(band * half, tolerance)};
}

/// Collective. Sends to the rank that is so many after this one, and receives from the one so many before.
template <class Sent, class Received>
void pass_on(const Communicator& world, int shift, Sent& sent, Received&& received) {
  const auto bytes = [](auto& entries) { return std::as_writable_bytes(std::span(entries.data(), entries.size())); };
  world.exchange({{(world.rank() + shift) % world.size(), bytes(sent)}},
                 {{(world.rank() + world.size() - shift) % world.size(), bytes(received)}});
}

}  // namespace

template <class Real>
double SpectrumGrid<Real>::entries_for(const Bounds& bounds, double band, double tolerance) {
  const Eigen::Array2d nodes = bounds.sizes().head<2>().array() * spectrum_oversampling * band / pi + 10;
  return 2 * nodes.prod() * static_cast<double>(heights_within(bounds, band, tolerance).count);
}

template <class Real>
SpectrumGrid<Real>::SpectrumGrid(Communicator world, const std::vector<SourceBatch>& batches, Index fields,
                                 const Bounds& bounds, double band, double tolerance)
    : world_(std::move(world)),
      fields_(fields),
      step_(pi / (spectrum_oversampling * band)),
      bell_(tolerance / 3, spectrum_oversampling),
      across_(square_around(world_, batches, band, tolerance)),
      heights_(heights_within(bounds, band, tolerance)),
      middle_(bounds.center().head<2>()),

      bell_spectrum_(3 * bell_steps_per_radian) {
  Stamper<Real> stamper(bell_, {across_.low / step_, across_.high / step_, across_.count});
  for (size_t axis = 0; axis < 2; ++axis) {
    double reach = bounds.sizes()[axis] / 2;
    // The origin of a mesh need not lie within it.
    for (const SourceBatch& batch : batches)
      reach = std::max(reach, (batch.positions.col(axis).array() - middle_[axis]).abs().maxCoeff());
    nodes_[axis] = stamper.nodes_for(2 * world_.max(reach) / step_ + 2);
    lengths_[axis] =
        quick_fourier_length(static_cast<Index>(spectrum_oversampling * static_cast<double>(nodes_[axis])) + 1);
    highest_[axis] =
        static_cast<Index>(static_cast<double>(lengths_[axis]) / (2 * spectrum_oversampling)) + bell_.width() / 2 + 2;
  }
  for (Index i = 0; i < bell_spectrum_.size(); ++i)
    bell_spectrum_[i] = bell_.spectrum(static_cast<double>(i - bell_steps_before) / bell_steps_per_radian);
  Matrix squares = Matrix::Zero(1, fields);
  for (const SourceBatch& batch : batches)
    squares += with_rows(batch.currents, batch.currents.size() / fields).colwise().squaredNorm();
  world_.sum_in_place(squares);
  scales_ = squares.transpose().cwiseSqrt().cwiseMax(1e-150);
  transform(spread(batches, stamper));
}

template <class Real>
Eigen::Vector2d SpectrumGrid<Real>::centre_of(const SourceBatch& batch, Index atom) const {
  const Eigen::Vector2d place = batch.positions.row(atom).template head<2>();
  return (place - middle_) / step_ + Eigen::Vector2<Index>(nodes_[0] / 2, nodes_[1] / 2).cast<double>();
}

// One rank's rows at a time, so that none holds more than three shares.
template <class Real>
typename SpectrumGrid<Real>::Numbers SpectrumGrid<Real>::spread(const std::vector<SourceBatch>& batches,
                                                                Stamper<Real>& stamper) const {
  const Range mine = rows_of_rank(world_.rank());
  Numbers grid = stamped(batches, stamper, mine), received;
  if (grid.size() == 0) grid.setZero(channels() * nodes_[0], mine.size());
  for (int shift = 1; shift < world_.size(); ++shift) {
    Numbers sent = stamped(batches, stamper, rows_of_rank((world_.rank() + shift) % world_.size()));
    Indices rows_sent{sent.cols()}, rows_coming{0};
    pass_on(world_, shift, rows_sent, rows_coming);
    received.resize(grid.rows(), rows_coming.front());
    pass_on(world_, shift, sent, received);
    if (received.size() > 0) grid += received;
  }
  return grid;
}

template <class Real>
typename SpectrumGrid<Real>::Numbers SpectrumGrid<Real>::stamped(const std::vector<SourceBatch>& batches,
                                                                 Stamper<Real>& stamper, Range rows) const {
  Numbers grid;
  for (const SourceBatch& batch : batches) {
    std::map<double, Indices> levels;
    for (Index atom = 0; atom < batch.positions.rows(); ++atom) {
      const Range reach = stamper.reach(centre_of(batch, atom).y());
      if (std::max(reach.begin, rows.begin) < std::min(reach.end, rows.end))
        levels[batch.positions(atom, 2)].push_back(atom);
    }
    if (!levels.empty() && grid.size() == 0) grid.setZero(channels() * nodes_[0], rows.size());
    for (const auto& [z, level] : levels) stamp(batch, level, stamper, grid, rows);
  }
  return grid;
}

template <class Real>
void SpectrumGrid<Real>::stamp(const SourceBatch& batch, const Indices& level, Stamper<Real>& stamper, Numbers& grid,
                               Range rows) const {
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
      stamper.add(stamper.place(centre_of(batch, level[some.begin + i])),
                  Eigen::VectorX<Real>::Map(reinterpret_cast<Real*>(square.data()), 2 * square.size()), reals, rows);
    }
  }
}

// Each node is first divided by the bell's spectrum, since the transform will be read through that bell.
template <class Real>
void SpectrumGrid<Real>::transform(Numbers grid) {
  const Index n = channels();
  const auto along = [&](size_t axis, Index lines, const auto& node_of, const auto& frequency_of) {
    FourierLine<Real> line(n, lengths_[axis]);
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
  Numbers by_rows(n * (2 * highest_[0] + 1), grid.cols());
  const auto in_rows_of = [n](Numbers& all) {
    return [&all, n](Index row, Index i) { return all.col(row).segment(i * n, n); };
  };
  along(0, grid.cols(), in_rows_of(grid), in_rows_of(by_rows));
  grid.resize(0, 0);

  const Range mine = frequencies_of_rank(world_.rank());
  spectrum_.resize(n * mine.size(), std::max(nodes_[1], 2 * highest_[1] + 1));
  for (int shift = 0; shift < world_.size(); ++shift) {
    const Range theirs = frequencies_of_rank((world_.rank() + shift) % world_.size()),
                rows = rows_of_rank((world_.rank() + world_.size() - shift) % world_.size());
    auto received = spectrum_.middleCols(rows.begin, rows.size());
    if (shift == 0) {
      received = by_rows.middleRows(n * mine.begin, n * mine.size());
    } else {
      Numbers sent = by_rows.middleRows(n * theirs.begin, n * theirs.size());
      pass_on(world_, shift, sent, received);
    }
  }
  const auto in_column = [&](Index column, Index i) { return in_rows_of(spectrum_)(i, column); };
  along(1, mine.size(), in_column, in_column);
}

template <class Real>
bool SpectrumGrid<Real>::fill(ComplexMatrix& sums, const Eigen::Vector2d& lateral, Range fields) const {
  const auto place_along = [&](size_t axis) {
    return step_ * lateral[axis] / (2 * pi) * static_cast<double>(lengths_[axis]);
  };
  const Range mine = frequencies_of_rank(world_.rank());
  const Index lowest = highest_[0] + bell_.first_node(place_along(0)) - mine.begin;
  const Range held{std::max<Index>(0, -lowest), std::min(bell_.width(), mine.size() - lowest)};
  if (held.size() <= 0) return false;

  constexpr Index widest_bell = 32;
  using Weights = Eigen::Matrix<double, Eigen::Dynamic, 1, Eigen::ColMajor, widest_bell>;
  std::array<Weights, 2> weights{Weights(bell_.width()), Weights(bell_.width())};
  std::array<Index, 2> first{};
  Complex factor = std::polar(1.0, -lateral.dot(middle_));
  for (size_t axis = 0; axis < 2; ++axis) {
    const double place = std::abs(step_ * lateral[axis]) * bell_steps_per_radian;
    first[axis] = highest_[axis] + bell_.fill(weights[axis], place_along(axis));
    Eigen::Vector<double, bell_stencil> even;
    fill_even_weights(even, place - std::floor(place) + bell_steps_before);
    factor /= even.dot(bell_spectrum_.template segment<bell_stencil>(static_cast<Index>(place)));
  }
  const Index n = heights_.count, reals = 2 * n * fields.size();
  static thread_local std::vector<Real> total;
  total.assign(reals, 0);
  for (Index y = 0; y < bell_.width(); ++y) {
    for (Index x = held.begin; x < held.end; ++x) {
      const auto weight = static_cast<Real>(weights[0][x] * weights[1][y]);
      const auto* from =
          reinterpret_cast<const Real*>(&spectrum_(n * ((lowest + x) * fields_ + fields.begin), first[1] + y));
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
  return true;
}

template class SpectrumGrid<float>;
template class SpectrumGrid<double>;

}  // namespace metavie
