#include "coupling/near/two_way_product.hpp"

#include <algorithm>
#include <array>
#include "platform/simd.hpp"

namespace metavie {
namespace {

constexpr Index columns_at_once = 4;

/// As `place` runs through a block of 64 KB, this fetches the next block in eight streams: one alone gets only half of
/// the memory's speed.
void fetch_from_next_block(const void* place) {
  const auto address = reinterpret_cast<uintptr_t>(place);
  const uintptr_t line = (address & 0xffff) / 64;
  __builtin_prefetch(reinterpret_cast<const void*>((address | 0xffff) + 1 + line % 8 * 8192 + line / 8 * 64), 0, 2);
}

/// Takes `rows` real numbers of each column. As real vectors, a . conj(y) and a . (i conj(y)) are the parts of a^T y.
template <class Real>
std::array<Real, 2 * columns_at_once> pass_over(const std::array<const Real*, columns_at_once>& columns, Index rows,
                                                const std::array<Real, 2 * columns_at_once>& x, Real* work,
                                                Index stride) {
  using Batch = xsimd::batch<Real>;
  constexpr Index width = Batch::size;
  std::array<Batch, 2 * columns_at_once> dots, weights;
#pragma GCC unroll 8
  for (Index i = 0; i < 2 * columns_at_once; ++i) std::tie(dots[i], weights[i]) = std::pair(Batch(0), Batch(x[i]));
  const Real* ahead = columns[0];
  for (Real* at = work; at < work + rows; at += width) {
    const std::array y{Batch::load_unaligned(at), Batch::load_unaligned(at + stride)};
    std::array sums{Batch::load_unaligned(at + 2 * stride), Batch::load_unaligned(at + 3 * stride)};
#pragma GCC unroll 4
    for (Index j = 0; j < columns_at_once; ++j, ahead += width) {
      fetch_from_next_block(ahead);
      const Batch entries = Batch::load_unaligned(columns[j] + (at - work));
      for (const Index part : {0, 1}) {
        dots[2 * j + part] = xsimd::fma(entries, y[part], dots[2 * j + part]);
        sums[part] = xsimd::fma(entries, weights[2 * j + part], sums[part]);
      }
    }
    sums[0].store_unaligned(at + 2 * stride);
    sums[1].store_unaligned(at + 3 * stride);
  }
  std::array<Real, 2 * columns_at_once> result{};
#pragma GCC unroll 8
  for (Index i = 0; i < 2 * columns_at_once; ++i) result[i] = sum_of_lanes(dots[i]);
  return result;
}

}  // namespace

template <class Real>
void TwoWayProduct<Real>::apply(const Eigen::Map<const Numbers>& a, const Eigen::Ref<const Column>& x,
                                Eigen::Ref<Column> y, Eigen::Ref<Column> sum) {
  constexpr Index per_vector = xsimd::batch<Real>::size / 2;
  constexpr std::complex<Real> i(0, 1);
  const Index rows = a.rows(), padded = (rows + per_vector - 1) / per_vector * per_vector;
  if (2 * rows < padded) {
    sum += a.transpose().lazyProduct(y);
    y = a.lazyProduct(x);
    return;
  }
  if (work_.rows() < padded) work_.resize(padded, 5);
  work_.middleRows(rows, padded - rows).setZero();
  work_.block(0, 2, rows, 2).setZero();
  work_.col(0).head(rows) = y.conjugate();
  work_.col(1).head(rows) = i * y.conjugate();
  // The last vector of a column runs on into the next, where it meets zeros. Past A's end it may not, so the last
  // column is copied. It also stands in for the columns that a set lacks.
  work_.col(4).head(rows) = a.col(a.cols() - 1);
  const auto column = [&](Index j) {
    return reinterpret_cast<const Real*>(j + 1 < a.cols() ? a.col(j).data() : work_.col(4).data());
  };
  for (Index first = 0; first < a.cols(); first += columns_at_once) {
    const Index count = std::min(columns_at_once, a.cols() - first);
    std::array<const Real*, columns_at_once> columns{};
    std::array<Real, 2 * columns_at_once> parts{};
    for (Index j = 0; j < columns_at_once; ++j) columns[j] = column(first + j);
    for (Index j = 0; j < count; ++j)
      std::tie(parts[2 * j], parts[2 * j + 1]) = std::pair(x[first + j].real(), x[first + j].imag());
    const auto dots = pass_over(columns, 2 * padded, parts, reinterpret_cast<Real*>(work_.data()), 2 * work_.rows());
    for (Index j = 0; j < count; ++j) sum[first + j] += std::complex(dots[2 * j], dots[2 * j + 1]);
  }
  y = work_.col(2).head(rows) + i * work_.col(3).head(rows);
}

template class TwoWayProduct<float>;
template class TwoWayProduct<double>;

}  // namespace metavie
