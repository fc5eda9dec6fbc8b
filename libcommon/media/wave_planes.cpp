#include "media/wave_planes.hpp"

#include "geometry/spreading.hpp"
#include "platform/fourier.hpp"

namespace metavie {
namespace {

constexpr double plane_oversampling = 2;

/// The waves' spectrum on one period of an even grid, for a few planes at once.
class PlaneSpectrum {
 public:
  PlaneSpectrum(const PlanePoints& plane, const Bell& bell, Index channels)
      : plane_(plane),
        bell_(bell),
        lengths_{length_for(0), length_for(1)},
        values_(ComplexMatrix::Zero(channels * lengths_[0], lengths_[1])),
        weights_{Vector(bell.width()), Vector(bell.width())} {}

  void add(const Vec3& wavevector, const ComplexVector& amplitudes) {
    std::array<Index, 2> first{};
    for (size_t axis = 0; axis < 2; ++axis) {
      const double place = wavevector.dot(plane_.steps[axis]) / (2 * pi) * static_cast<double>(lengths_[axis]);
      first[axis] = wrapped(bell_.fill(weights_[axis], place), lengths_[axis]);
    }
    const Index reals = 2 * amplitudes.size();
    const auto* from = reinterpret_cast<const double*>(amplitudes.data());
    const auto next = [&](Index node, size_t axis) { return node + 1 < lengths_[axis] ? node + 1 : 0; };
    for (Index j = 0, y = first[1]; j < bell_.width(); ++j, y = next(y, 1)) {
      for (Index i = 0, x = first[0]; i < bell_.width(); ++i, x = next(x, 0)) {
        const double weight = weights_[0][i] * weights_[1][j];
        auto* to = reinterpret_cast<double*>(&values_(x * amplitudes.size(), y));
#pragma omp simd
        for (Index c = 0; c < reals; ++c) to[c] += weight * from[c];
      }
    }
  }

  /// A row for each channel, and a column for each point. The waves' phases are those at the middle point.
  [[nodiscard]] ComplexMatrix at_points() && {
    const Index channels = values_.rows() / lengths_[0];
    FourierLine<double> along_x(channels, lengths_[0]), along_y(channels, lengths_[1]);
    for (Index y = 0; y < lengths_[1]; ++y) {
      std::copy_n(&values_(0, y), values_.rows(), along_x.values().data());
      along_x.backward();
      std::copy_n(along_x.values().data(), values_.rows(), &values_(0, y));
    }
    const auto [rows, row_scales] = entries_along(1);
    const auto [columns, column_scales] = entries_along(0);
    ComplexMatrix all(channels, plane_.size());
    for (Index x = 0; x < plane_.counts[0]; ++x) {
      along_y.values() = values_.middleRows(channels * columns[x], channels);
      along_y.backward();
      for (Index y = 0; y < plane_.counts[1]; ++y)
        all.col(x + y * plane_.counts[0]) = column_scales[x] * row_scales[y] * along_y.values().col(rows[y]);
    }
    return all;
  }

 private:
  [[nodiscard]] Index length_for(size_t axis) const {
    return quick_fourier_length(static_cast<Index>(plane_oversampling) * plane_.counts[axis]);
  }

  /// Where each point lies in the transform, and what undoes the bell there.
  [[nodiscard]] std::pair<Indices, Vector> entries_along(size_t axis) const {
    Indices entries;
    Vector scales(plane_.counts[axis]);
    for (Index i = 0; i < scales.size(); ++i) {
      const Index offset = i - scales.size() / 2;
      entries.push_back(wrapped(offset, lengths_[axis]));
      scales[i] = 1 / bell_.spectrum(2 * pi * static_cast<double>(offset) / static_cast<double>(lengths_[axis]));
    }
    return {entries, scales};
  }

  const PlanePoints& plane_;
  const Bell& bell_;
  std::array<Index, 2> lengths_;
  ComplexMatrix values_;
  std::array<Vector, 2> weights_;
};

/// The waves' first three columns, each over what a bell of this step does to it.
PlaneWaveSum before_bell(const PlaneWaveSum& sum, const Bell& bell, double step) {
  PlaneWaveSum divided{sum.wavevectors, sum.decays, sum.amplitudes.leftCols<3>(), sum.origin};
  for (Index w = 0; w < sum.size(); ++w)
    divided.amplitudes.row(w) /=
        bell.spectrum(step * sum.wavevectors(w, 0)) * bell.spectrum(step * sum.wavevectors(w, 1));
  return divided;
}

}  // namespace

ComplexMatrix sum_on_planes(const PlaneWaveSum& sum, Range waves, const Points& starts, const PlanePoints& plane,
                            double tolerance) {
  // Planes that go together share the bell's weights, as far as their spectra fit beside this rank's waves.
  constexpr Index most_channels = 96;
  const Index most_entries = std::clamp<Index>(4 * waves.size(), 600'000, 4'000'000);
  const Index fields = sum.amplitudes.cols(), middle_x = plane.counts[0] / 2, middle_y = plane.counts[1] / 2;
  const Index together = std::max<Index>(1, std::min(most_channels, most_entries / plane.size()) / fields);
  const Vec3 to_middle =
      static_cast<double>(middle_x) * plane.steps[0] + static_cast<double>(middle_y) * plane.steps[1];
  const Bell bell(tolerance / 3, plane_oversampling);
  ComplexMatrix all(plane.size() * starts.rows(), fields);
  for (const Range planes : batches_of(starts.rows(), together)) {
    const Points shifts =
        starts.middleRows(planes.begin, planes.size()).rowwise() + (to_middle - sum.origin).transpose();
    PlaneSpectrum spectrum(plane, bell, fields * planes.size());
    ComplexVector amplitudes(fields * planes.size());
    for (const Range some : batches_of(waves.size(), 1024)) {
      const Index first = waves.begin + some.begin;
      const ComplexMatrix phases = sum.phases(shifts, indices_of({first, first + some.size()}));
      for (Index w = 0; w < some.size(); ++w) {
        for (Index c = 0; c < fields; ++c)
          amplitudes.segment(c * planes.size(), planes.size()) = sum.amplitudes(first + w, c) * phases.col(w);
        spectrum.add(sum.wavevectors.row(first + w), amplitudes);
      }
    }
    const ComplexMatrix values = std::move(spectrum).at_points().transpose();
    all.middleRows(plane.size() * planes.begin, plane.size() * planes.size()) =
        with_rows(values, plane.size() * planes.size());
  }
  return all;
}

ComplexMatrix sum_around(const PlaneWaveSum& sum, const Points& positions, const Points& offsets, double tolerance) {
  constexpr Index fewest_positions = 200, fewest_waves = 1000;
  constexpr double most_nodes_for_each = 50;
  if (positions.rows() < fewest_positions || sum.size() < fewest_waves) return sum.around(positions, offsets);
  const Vec3 low = positions.colwise().minCoeff(), sizes = positions.colwise().maxCoeff().transpose() - low;
  const double band = sum.wavevectors.leftCols<2>().cwiseAbs().maxCoeff(), step = pi / (plane_oversampling * band);
  if (sizes.z() > 0 ||
      sizes.x() * sizes.y() > most_nodes_for_each * step * step * static_cast<double>(positions.rows()))
    return sum.around(positions, offsets);

  const double half = offsets.leftCols<2>().cwiseAbs().maxCoeff(), bottom = offsets.col(2).minCoeff(),
               top = offsets.col(2).maxCoeff();
  const double steepest = std::max(sum.wavevectors.col(2).cwiseAbs().maxCoeff(), sum.decays.cwiseAbs().maxCoeff());
  const ChebyshevNodes across{-half, half, nodes_for_wave(band * half, tolerance / 3)},
      heights{bottom, top, nodes_for_wave(steepest * (top - bottom) / 2, tolerance / 3)};
  const Bell bell(tolerance / 3, plane_oversampling);
  Stamper<double> stamper(bell, {-half / step, half / step, across.count});
  const auto margin = static_cast<double>(-stamper.reach(0).begin);
  const PlanePoints plane{{step * Vec3::UnitX(), step * Vec3::UnitY()},
                          {stamper.nodes_for(sizes.x() / step), stamper.nodes_for(sizes.y() / step)}};
  Points starts = (low - margin * step * Vec3(1, 1, 0)).transpose().replicate(heights.count, 1);
  starts.col(2) += heights.nodes();
  const ComplexMatrix on_planes =
      sum_on_planes(before_bell(sum, bell, step), {0, sum.size()}, starts, plane, tolerance);
  // Channels now run through the heights, and then through x, y and z.
  ComplexMatrix grid = with_rows(on_planes, plane.size()).transpose();
  auto reals = Matrix::Map(reinterpret_cast<double*>(grid.data()), 2 * grid.rows() * plane.counts[0], plane.counts[1]);

  const Matrix from_square = onto_square(across, offsets, heights.weights(offsets.col(2))).transpose();
  ComplexMatrix all(positions.rows(), 3 * offsets.rows()), square(grid.rows(), across.count * across.count), squares;
  for (const Range some : batches_of(positions.rows(), 32)) {
    squares.resize(from_square.cols(), 3 * some.size());
    for (Index i = 0; i < some.size(); ++i) {
      const Eigen::Vector2d centre =
          ((positions.row(some.begin + i).transpose() - low) / step).head<2>().array() + margin;
      stamper.read(stamper.place(centre), Vector::Map(reinterpret_cast<double*>(square.data()), 2 * square.size()),
                   reals, {0, plane.counts[1]});
      for (Index c = 0; c < 3; ++c)
        squares.col(3 * i + c) = square.middleRows(c * heights.count, heights.count).reshaped();
    }
    const ComplexMatrix fields = real_times(from_square, squares);
    all.middleRows(some.begin, some.size()) = with_rows(fields, all.cols()).transpose();
  }
  return all;
}

}  // namespace metavie
