#include "platform/avx512/tiled_product.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include "platform/avx512/thin_product.hpp"

namespace metavie {
namespace {

constexpr Index tile_vectors = 4, tile_columns = 6;
/// In real numbers: so deep a panel of B stays in the first cache, and so many rows of A in the second.
constexpr Index block_depth = 256, block_rows = 256, block_columns = 2040;

/// One tile of c and what it is made from, in real numbers.
template <class Real>
struct Tile {
  const Real* a = nullptr;
  Index a_stride;
  const Real* b = nullptr;
  Index b_down;  ///< The steps to b's next row and column.
  Index b_across;
  Real* c = nullptr;
  Index c_stride;
  Index rows = 0;
  Index depth;
  Real alpha;
  bool adds;
};

template <class Real, Index vectors, Index columns>
void multiply_tile(const Tile<Real>& tile) {
  using Batch = xsimd::batch<Real>;
  constexpr Index width = Batch::size;
  const Lanes last(tile.rows - (vectors - 1) * width);
  const auto load = [last](const Real* column, Index vector) {
    return vector + 1 < vectors ? Batch::load_unaligned(column + vector * width) : last.load(column + vector * width);
  };
  std::array<Batch, vectors * columns> sums;
#pragma GCC unroll 24
  for (Batch& sum : sums) sum = Real{0};
  const Real *a = tile.a, *b = tile.b;
  for (Index p = 0; p < tile.depth; ++p, a += tile.a_stride, b += tile.b_down) {
    std::array<Batch, vectors> column;
#pragma GCC unroll 4
    for (Index v = 0; v < vectors; ++v) column[v] = load(a, v);
#pragma GCC unroll 24
    for (Index i = 0; i < vectors * columns; ++i)
      sums[i] = xsimd::fma(column[i % vectors], Batch(b[i / vectors * tile.b_across]), sums[i]);
  }
  const Tile<Real> kept = tile;  // The stores could alias the original.
  // All loads come first: one that overlaps a masked store must wait for it.
#pragma GCC unroll 24
  for (Index i = 0; i < vectors * columns; ++i) {
    sums[i] = xsimd::fma(Batch(kept.alpha), sums[i],
                         kept.adds ? load(kept.c + i / vectors * kept.c_stride, i % vectors) : Batch(0));
  }
#pragma GCC unroll 24
  for (Index i = 0; i < vectors * columns; ++i) {
    Real* c = kept.c + i / vectors * kept.c_stride + i % vectors * width;
    if (i % vectors + 1 < vectors) {
      sums[i].store_unaligned(c);
    } else {
      last.store(sums[i], c);
    }
  }
}

template <class Real, Index... shapes>
constexpr auto tile_routines(std::integer_sequence<Index, shapes...>) {
  return std::array{&multiply_tile<Real, shapes % tile_vectors + 1, shapes / tile_vectors + 1>...};
}

template <class Scalar>
class TiledProduct {
  using Real = typename Eigen::NumTraits<Scalar>::Real;
  using Buffer = std::vector<Real, xsimd::aligned_allocator<Real, 64>>;
  static constexpr Index parts = sizeof(Scalar) / sizeof(Real), width = xsimd::batch<Real>::size;
  static constexpr Index tile_rows = tile_vectors * width;

 public:
  /// The arguments are one block, and a complex b is untransposed.
  static void multiply_block(Scalar alpha, Operand<Scalar> a, Operand<Scalar> b, Index depth, bool adds,
                             BlockOf<Scalar> c) {
    static constexpr auto routines =
        tile_routines<Real>(std::make_integer_sequence<Index, tile_vectors * tile_columns>());
    static thread_local Buffer packed(block_rows * block_depth);
    const Index rows = parts * c.rows(), real_depth = parts * depth;
    // Packing does not pay where each entry of a is used only a few times, or where a is small already.
    const bool packs = parts == 2 || a.operation != 'N' || (c.cols() > 8 * tile_columns && a.stride * depth > 8192);
    // Even tiles, as one of a single vector runs at half speed.
    const Index vectors = (rows + width - 1) / width, tiles = (vectors + tile_vectors - 1) / tile_vectors;
    std::array<Index, block_rows / tile_rows + 1> first{};
    for (Index t = 1; t <= tiles; ++t) first[t] = std::min(rows, vectors * t / tiles * width);
    const auto packed_tile = [&](Index t) { return &packed[t * tile_rows * real_depth]; };
    for (Index t = 0; packs && t < tiles; ++t)
      pack(a.from(first[t] / parts, 0), (first[t + 1] - first[t]) / parts, depth, alpha, packed_tile(t));
    const bool is_upright = b.operation == 'N';
    Tile<Real> tile{.a_stride = packs ? tile_rows : a.stride,
                    .b_down = is_upright ? 1 : b.stride,
                    .b_across = is_upright ? parts * b.stride : 1,
                    .c_stride = parts * c.outerStride(),
                    .depth = real_depth,
                    .alpha = parts == 1 ? std::real(alpha) : Real{1},
                    .adds = adds};
    for (Index col = 0; col < c.cols(); col += tile_columns) {
      tile.b = reals(b.from(0, col).entries);
      for (Index t = 0; t < tiles; ++t) {
        tile.a = packs ? packed_tile(t) : reals(a.entries) + first[t];
        tile.c = reinterpret_cast<Real*>(&c(0, col)) + first[t];
        tile.rows = first[t + 1] - first[t];
        routines[(std::min(tile_columns, c.cols() - col) - 1) * tile_vectors + (tile.rows - 1) / width](tile);
      }
    }
  }

 private:
  static const Real* reals(const Scalar* entries) { return reinterpret_cast<const Real*>(entries); }

  /// Into columns of `tile_rows`. A complex column z becomes the two real ones of alpha z and i alpha z.
  static void pack(Operand<Scalar> a, Index rows, Index depth, Scalar alpha, Real* packed) {
    constexpr Index height = tile_rows / parts;
    using Column = Eigen::Array<Scalar, height, 1>;
    auto* to = reinterpret_cast<Scalar*>(packed);
    if (a.operation != 'N') transpose(a, rows, depth, to, tile_rows);
    for (Index p = 0; a.operation == 'N' && p < depth; ++p) {
      for (Index row = 0; row < parts * rows; row += width) {
        Lanes(parts * rows - row)
            .load(reals(a.entries + p * a.stride) + row)
            .store_unaligned(packed + parts * p * tile_rows + row);
      }
    }
    if constexpr (parts == 2) {
      for (Index p = 0; p < depth; ++p) {
        auto column = Column::Map(to + p * tile_rows);
        if (alpha != Scalar(1)) column *= alpha;
        Column::Map(to + p * tile_rows + height) = column * Scalar(0, 1);
      }
    }
  }

 public:
  /// Writes out an operand that is transposed, or adjoint, eight rows at a time.
  static void transpose(Operand<Scalar> a, Index rows, Index cols, Scalar* to, Index to_stride) {
    Index row = 0;
    for (; row + 8 <= rows; row += 8) {
      for (Index col = 0; col < cols; ++col) {
#pragma GCC unroll 8
        for (Index i = row; i < row + 8; ++i) to[i + col * to_stride] = a.entries[col + i * a.stride];
      }
    }
    for (; row < rows; ++row) {
      for (Index col = 0; col < cols; ++col) to[row + col * to_stride] = a.entries[col + row * a.stride];
    }
    BlockOf<Scalar> written(to, rows, cols, to_stride);
    if (parts == 2 && a.operation == 'C') written = written.conjugate();
  }
};

/// A transposed operand is dear to pack, so it is streamed for more columns.
template <class Scalar>
bool suits_thin_product(Operand<Scalar> a, Index depth, BlockOf<Scalar> c) {
  const Index longer = std::max(c.rows(), c.cols()), shorter = std::min(c.rows(), c.cols());
  if (shorter == 0 || longer < 16 || depth < 16) return false;
  if (a.operation != 'N' && c.cols() <= std::min<Index>({c.rows(), depth / 12, 32}) && longer * depth > 1024)
    return true;
  return shorter <= 6 && longer * depth > 4096;
}

}  // namespace

template <class Scalar>
void tiled_product(Scalar alpha, Operand<Scalar> a, Operand<Scalar> b, Index depth, Scalar beta, BlockOf<Scalar> c) {
  constexpr Index parts = Eigen::NumTraits<Scalar>::IsComplex ? 2 : 1;
  static thread_local std::vector<Scalar> upright_b(block_depth / parts * block_columns);
  const bool is_thin = suits_thin_product(a, depth, c);
  if ((is_thin || depth == 0) && beta == Scalar(0)) c.setZero();
  if (beta != Scalar(0) && beta != Scalar(1)) c *= beta;
  if (is_thin) return add_thin_product(alpha, a, b, depth, c);
  const Index blocks = (parts * depth + block_depth - 1) / block_depth;
  const Index runs = (parts * c.rows() + block_rows - 1) / block_rows;
  const Index height = runs > 1 ? ((c.rows() + runs - 1) / runs + 15) / 16 * 16 : c.rows();
  for (Index col = 0; col < c.cols(); col += block_columns) {
    const Index cols = std::min(block_columns, c.cols() - col);
    for (Index block = 0; block < blocks; ++block) {
      const Range deep{depth * block / blocks, depth * (block + 1) / blocks};
      Operand<Scalar> panel = b.from(deep.begin, col);
      if (b.operation != 'N' && (parts == 2 || c.rows() > block_rows)) {
        TiledProduct<Scalar>::transpose(panel, deep.size(), cols, upright_b.data(), deep.size());
        panel = {upright_b.data(), deep.size()};
      }
      for (Index row = 0; row < c.rows(); row += height) {
        TiledProduct<Scalar>::multiply_block(alpha, a.from(row, deep.begin), panel, deep.size(),
                                             block > 0 || beta != Scalar(0),
                                             {&c(row, col), std::min(height, c.rows() - row), cols, c.outerStride()});
      }
    }
  }
}

template void tiled_product(float, Operand<float>, Operand<float>, Index, float, BlockOf<float>);
template void tiled_product(double, Operand<double>, Operand<double>, Index, double, BlockOf<double>);
template void tiled_product(SingleComplex, Operand<SingleComplex>, Operand<SingleComplex>, Index, SingleComplex,
                            BlockOf<SingleComplex>);
template void tiled_product(Complex, Operand<Complex>, Operand<Complex>, Index, Complex, BlockOf<Complex>);

}  // namespace metavie
