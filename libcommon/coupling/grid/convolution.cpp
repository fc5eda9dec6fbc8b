#include "coupling/grid/convolution.hpp"

namespace metavie {
namespace {

/// A source must not reach the next period of any target.
Index padded_length(Index nodes, const SmoothKernels& kernels, double step) {
  return quick_fourier_length(nodes + static_cast<Index>(kernels.range / step));
}

}  // namespace

template <class Real>
GridConvolution<Real>::GridConvolution(Communicator world, const SmoothKernels& kernels,
                                       const std::vector<Mixing>& mixings, const Bell& bell, double step,
                                       const std::array<Index, 2>& nodes)
    : world_(std::move(world)),
      nodes_(nodes),
      heights_(kernels.heights),
      band_(kernels.band),
      step_(step),
      table_step_(kernels.step()),
      lines_{FourierLine<Real>(channels(), padded_length(nodes[0], kernels, step)),
             FourierLine<Real>(channels(), padded_length(nodes[1], kernels, step))},
      columns_(2 * static_cast<Index>(band_ * step * static_cast<double>(lines_[0].values().cols()) / (2 * pi)) + 1),
      by_rows_(world_.size()),
      by_columns_(world_.size()) {
  for (size_t axis = 0; axis < 2; ++axis) {
    const auto length = static_cast<double>(lines_[axis].values().cols());
    scales_[axis] = Vector::LinSpaced(lines_[axis].values().cols() / 2 + 1, 0, pi).unaryExpr([&](double radians) {
      return 1 / (length * step * std::pow(bell.spectrum(radians), 2));
    });
  }
  // Beside the scales' 1 / step^2, the spectrum is then within single precision's range in any unit.
  scales_[0] *= step;
  const Index steps = kernels.spectrum.cols(), margin = spectrum_stencil / 2;
  table_.setZero(2 * kernels.spectrum.rows(), steps + 2 * margin);
  for (Index j = -margin; j < steps; ++j) {
    table_.col(margin + j) =
        (Vector::Map(reinterpret_cast<const double*>(&kernels.spectrum(0, std::abs(j))), table_.rows()) / step)
            .template cast<Real>();
  }
  for (Index kernel = 0; kernel < std::ssize(mixings); ++kernel) {
    for (Index i = 0; i < mixings[kernel].size(); ++i) {
      if (mixings[kernel](i) != 0)
        terms_.push_back({kernel, i % source_components, i / source_components, static_cast<Real>(mixings[kernel](i))});
    }
  }
  for (int rank = 0; rank < world_.size(); ++rank) {
    by_rows_[rank].resize(channels() * world_.share(columns_, rank).size(), rows().size());
    if (rank != world_.rank())
      by_columns_[rank].resize(channels() * world_.share(columns_).size(), world_.share(nodes_[1], rank).size());
  }
}

template <class Real>
void GridConvolution<Real>::transpose(bool to_columns) {
  std::array<std::vector<Communicator::Message>, 2> messages;
  for (int rank = 0; rank < world_.size(); ++rank) {
    const auto bytes = [](Numbers& piece) { return std::as_writable_bytes(std::span(piece.data(), piece.size())); };
    if (rank == world_.rank()) continue;
    messages[0].push_back({rank, bytes(by_rows_[rank])});
    messages[1].push_back({rank, bytes(by_columns_[rank])});
  }
  world_.exchange(messages[to_columns ? 0 : 1], messages[to_columns ? 1 : 0]);
}

// As real vectors, K s is K Re(s) + i K Im(s).
template <class Real>
void GridConvolution<Real>::multiply(const Real* kernels, Real scale, std::complex<Real>* values) {
  const Index n = heights_;
  std::array<std::array<Real, 2 * source_components * most_heights>, 2> sums;
  for (auto& sum : sums) std::fill_n(sum.begin(), 2 * channels(), Real(0));
  for (const auto& [kernel, to, from, weight] : terms_) {
    Real *by_real = sums[0].data() + 2 * n * to, *by_imaginary = sums[1].data() + 2 * n * to;
    for (Index source = 0; source < n; ++source) {
      const Real* column = kernels + 2 * n * (kernel * n + source);
      const std::complex<Real> strength = weight * values[from * n + source];
#pragma omp simd
      for (Index i = 0; i < 2 * n; ++i) {
        by_real[i] += strength.real() * column[i];
        by_imaginary[i] += strength.imag() * column[i];
      }
    }
  }
  for (Index i = 0; i < channels(); ++i)
    values[i] = scale * std::complex(sums[0][2 * i] - sums[1][2 * i + 1], sums[0][2 * i + 1] + sums[1][2 * i]);
}

template <class Real>
void GridConvolution<Real>::multiply_column(Index frequency) {
  auto line = lines_[1].values();
  const Index length = line.cols();
  const auto wavenumber = [&](Index of, size_t axis) {
    return 2 * pi * static_cast<double>(of) / (step_ * static_cast<double>(lines_[axis].values().cols()));
  };
  Eigen::Vector<double, spectrum_stencil> weights;
  Eigen::VectorX<Real> kernels(table_.rows());
  Index along = 0;
  for (double lateral = 0; (lateral = std::hypot(wavenumber(frequency, 0), wavenumber(along, 1))) < band_; ++along) {
    const auto before = static_cast<Index>(lateral / table_step_);
    const Index first = before + 1 - spectrum_stencil / 2;
    fill_even_weights(weights, lateral / table_step_ - static_cast<double>(first));
    kernels.noalias() =
        table_.template middleCols<spectrum_stencil>(before + 1).lazyProduct(weights.cast<Real>().eval());
    const auto scale = static_cast<Real>(scales_[0][std::abs(frequency)] * scales_[1][along]);
    multiply(kernels.data(), scale, &line(0, along));
    if (along > 0) multiply(kernels.data(), scale, &line(0, length - along));
  }
  line.middleCols(along, length - std::max<Index>(0, 2 * along - 1)).setZero();
}

template <class Real>
void GridConvolution<Real>::apply(Numbers& grid) {
  const Index n = channels();
  auto along_x = lines_[0].values(), along_y = lines_[1].values();
  const auto for_each_column = [&](Index row, const auto& action) {
    for (int rank = 0; rank < world_.size(); ++rank) {
      const Range own = world_.share(columns_, rank);
      for (Index column = own.begin; column < own.end; ++column)
        action(&along_x(0, wrapped(frequency_of(column), along_x.cols())),
               &by_rows_[rank](n * (column - own.begin), row));
    }
  };
  const auto for_each_row = [&](Index own_column, const auto& action) {
    for (int rank = 0; rank < world_.size(); ++rank) {
      Numbers& piece = rank == world_.rank() ? by_rows_[rank] : by_columns_[rank];
      const Index first = world_.share(nodes_[1], rank).begin;
      for (Index row = 0; row < piece.cols(); ++row) action(&along_y(0, first + row), &piece(n * own_column, row));
    }
  };
  const auto take = [n](std::complex<Real>* in_line, const std::complex<Real>* kept) { std::copy_n(kept, n, in_line); };
  const auto keep = [n](const std::complex<Real>* in_line, std::complex<Real>* kept) { std::copy_n(in_line, n, kept); };

  for (Index row = 0; row < grid.cols(); ++row) {
    std::copy_n(&grid(0, row), grid.rows(), along_x.data());
    along_x.rightCols(along_x.cols() - nodes_[0]).setZero();
    lines_[0].forward();
    for_each_column(row, keep);
  }
  transpose(true);
  const Range mine = world_.share(columns_);
  for (Index column = 0; column < mine.size(); ++column) {
    for_each_row(column, take);
    along_y.rightCols(along_y.cols() - nodes_[1]).setZero();
    lines_[1].forward();
    multiply_column(frequency_of(mine.begin + column));
    lines_[1].backward();
    for_each_row(column, keep);
  }
  transpose(false);
  for (Index row = 0; row < grid.cols(); ++row) {
    along_x.setZero();
    for_each_column(row, take);
    lines_[0].backward();
    std::copy_n(along_x.data(), grid.rows(), &grid(0, row));
  }
}

template class GridConvolution<float>;
template class GridConvolution<double>;

}  // namespace metavie
