#include "platform/avx512/thin_product.hpp"

#include <algorithm>
#include <array>

namespace metavie {
namespace {

/// So many columns of the large matrix meet two of the thin one, in registers.
constexpr Index streams = 8;

/// A real matrix, or a complex one as a real one of twice the rows.
template <class Real>
struct Streamed {
  static constexpr Index width = xsimd::batch<Real>::size;
  using Batch = xsimd::batch<Real>;

  const Real* entries;
  Index rows;
  Index cols;
  Index stride;

  /// This matrix times `thin`, which has an even number of columns.
  [[nodiscard]] MatrixOf<Real> times(const MatrixOf<Real>& thin) const {
    MatrixOf<Real> result = MatrixOf<Real>::Zero((rows + width - 1) / width * width, thin.cols());
    for_each_pair(thin, [&](Index first, Index j, const auto& columns) {
      std::array<Batch, 2 * streams> weights;
#pragma GCC unroll 16
      for (Index i = 0; i < 2 * streams; ++i) weights[i] = first + i / 2 < cols ? thin(first + i / 2, j + i % 2) : 0;
      Real *one = &result(0, j), *other = &result(0, j + 1);
      for_each_vector(columns[0], j == 0, [&](Index row, Lanes lanes) {
        std::array sums{Batch::load_unaligned(one + row), Batch::load_unaligned(other + row)};
#pragma GCC unroll 16
        for (Index i = 0; i < 2 * streams; ++i)
          sums[i % 2] = xsimd::fma(lanes.load(columns[i / 2] + row), weights[i], sums[i % 2]);
        sums[0].store_unaligned(one + row);
        sums[1].store_unaligned(other + row);
      });
    });
    return result;
  }

  [[nodiscard]] MatrixOf<Real> transpose_times(const MatrixOf<Real>& thin) const {
    MatrixOf<Real> result(cols + streams, thin.cols());
    for_each_pair(thin, [&](Index first, Index j, const auto& columns) {
      std::array<Batch, 2 * streams> sums;
#pragma GCC unroll 16
      for (Batch& sum : sums) sum = Real{0};
      const Real *one = &thin(0, j), *other = &thin(0, j + 1);
      for_each_vector(columns[0], j == 0, [&](Index row, Lanes lanes) {
        const std::array weights{lanes.load(one + row), lanes.load(other + row)};
#pragma GCC unroll 16
        for (Index i = 0; i < 2 * streams; ++i)
          sums[i] = xsimd::fma(lanes.load(columns[i / 2] + row), weights[i % 2], sums[i]);
      });
#pragma GCC unroll 16
      for (Index i = 0; i < 2 * streams; ++i) result(first + i / 2, j + i % 2) = sum_of_lanes(sums[i]);
    });
    return result;
  }

 private:
  /// The last column stands in for those past the end.
  template <class Action>
  [[gnu::always_inline]] void for_each_pair(const MatrixOf<Real>& thin, const Action& action) const {
    for (Index first = 0; first < cols; first += streams) {
      std::array<const Real*, streams> columns{};
      for (Index i = 0; i < streams; ++i) columns[i] = entries + std::min(first + i, cols - 1) * stride;
      for (Index j = 0; j < thin.cols(); j += 2) action(first, j, columns);
    }
  }

  /// The hardware does not foresee the jump from one set of short columns to the next.
  template <class Action>
  [[gnu::always_inline]] void for_each_vector(const Real* first_column, bool fetches, const Action& action) const {
    const Index count = rows;  // The action's stores could alias the member.
    const Real* ahead = first_column + 2 * streams * stride;
    fetches = fetches && stride == rows;
    for (Index row = 0; row < count; row += width) {
#pragma GCC unroll 8
      for (Index i = 0; fetches && i < streams; ++i, ahead += width) __builtin_prefetch(ahead, 0, 2);
      action(row, Lanes(count - row));
    }
  }
};

template <class Real>
MatrixOf<Real> streamed_product(Operand<Real> a, Index rows, MatrixOf<Real> b) {
  const Index depth = b.rows(), cols = b.cols();
  b.conservativeResizeLike(MatrixOf<Real>::Zero(depth, cols + cols % 2));
  return (a.operation == 'N' ? Streamed<Real>{a.entries, rows, depth, a.stride}.times(b)
                             : Streamed<Real>{a.entries, depth, rows, a.stride}.transpose_times(b))
      .topLeftCorner(rows, cols);
}

template <class Real>
MatrixOf<std::complex<Real>> streamed_product(Operand<std::complex<Real>> a, Index rows,
                                              const MatrixOf<std::complex<Real>>& b) {
  using Numbers = MatrixOf<std::complex<Real>>;
  constexpr std::complex<Real> i(0, 1);
  const Index depth = b.rows(), cols = b.cols();
  const auto* reals = reinterpret_cast<const Real*>(a.entries);
  if (a.operation == 'N') {
    MatrixOf<Real> parts(depth, 2 * cols);
    parts << b.real(), b.imag();
    const MatrixOf<Real> sums = Streamed<Real>{reals, 2 * rows, depth, 2 * a.stride}.times(parts);
    const auto both = Numbers::Map(reinterpret_cast<const std::complex<Real>*>(sums.data()), sums.rows() / 2, 2 * cols);
    return both.topLeftCorner(rows, cols) + i * both.topRightCorner(rows, cols);
  }
  // As real vectors, a . b is the real part of a^H b, and a . (-i b) its imaginary part. And a^T b = conj(a^H conj(b)).
  MatrixOf<Real> turned(2 * depth, 2 * cols);
  auto both = Numbers::Map(reinterpret_cast<std::complex<Real>*>(turned.data()), depth, 2 * cols);
  if (a.operation == 'C') {
    both << b, -i * b;
  } else {
    both << b.conjugate(), i * b.conjugate();
  }
  const MatrixOf<Real> dots = Streamed<Real>{reals, 2 * depth, rows, 2 * a.stride}.transpose_times(turned);
  Numbers result(rows, cols);
  result.real() = dots.topLeftCorner(rows, cols);
  result.imag() = dots.topRightCorner(rows, cols);
  return result;
}

template <class Scalar>
MatrixOf<Scalar> written_out(Operand<Scalar> a, Index rows, Index cols) {
  using Stored = Eigen::Map<const MatrixOf<Scalar>, 0, Eigen::OuterStride<>>;
  if (a.operation == 'N') return Stored(a.entries, rows, cols, a.stride);
  if (a.operation == 'T') return Stored(a.entries, cols, rows, a.stride).transpose();
  return Stored(a.entries, cols, rows, a.stride).adjoint();
}

}  // namespace

template <class Scalar>
void add_thin_product(Scalar alpha, Operand<Scalar> a, Operand<Scalar> b, Index depth, BlockOf<Scalar> c) {
  if (c.cols() <= c.rows()) {
    c += alpha * streamed_product(a, c.rows(), written_out(b, depth, c.cols()));
  } else if (b.operation == 'C') {
    const MatrixOf<Scalar> adjoint = written_out(a, c.rows(), depth).adjoint();
    c += alpha * streamed_product(Operand<Scalar>{b.entries, b.stride}, c.cols(), adjoint).adjoint();
  } else {
    const MatrixOf<Scalar> transpose = written_out(a, c.rows(), depth).transpose();
    b.operation = b.operation == 'N' ? 'T' : 'N';
    c += alpha * streamed_product(b, c.cols(), transpose).transpose();
  }
}

template void add_thin_product(float, Operand<float>, Operand<float>, Index, BlockOf<float>);
template void add_thin_product(double, Operand<double>, Operand<double>, Index, BlockOf<double>);
template void add_thin_product(SingleComplex, Operand<SingleComplex>, Operand<SingleComplex>, Index,
                               BlockOf<SingleComplex>);
template void add_thin_product(Complex, Operand<Complex>, Operand<Complex>, Index, BlockOf<Complex>);

}  // namespace metavie
