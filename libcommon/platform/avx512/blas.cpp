// The routines of BLAS that Eigen calls in a build for AVX-512: see eigen_core.hpp. They halve their triangles until
// nearly all the work is in tiled_product(), and leave the last small ones to OpenBLAS.

#include <cblas.h>

#include <cctype>

#include "platform/avx512/tiled_product.hpp"

namespace metavie {
namespace {

constexpr Index smallest_triangle = 24;

char letter_of(const char* option) {
  return static_cast<char>(std::toupper(*option));
}

/// Near the middle, at a whole number of vectors.
Index half_of(Index n) {
  return (n / 2 + 8) / 16 * 16;
}

template <class Scalar>
BlockOf<Scalar> part_of(BlockOf<Scalar> c, Range rows, Range cols) {
  return {&c(rows.begin, cols.begin), rows.size(), cols.size(), c.outerStride()};
}

template <class Scalar>
struct Triangle {
  Operand<Scalar> matrix;
  bool is_on_left;
  bool is_stored_lower;
  bool has_unit_diagonal;

  /// b becomes T^-1 b, or b T^-1.
  void solve(BlockOf<Scalar> b) const {
    const Index n = is_on_left ? b.rows() : b.cols();
    if (n <= smallest_triangle) return solve_small(b);
    Range first{0, half_of(n)}, second{half_of(n), n};
    if ((is_stored_lower == (matrix.operation == 'N')) != is_on_left) std::swap(first, second);
    const auto of_b = [&](Range part) {
      return is_on_left ? part_of(b, part, {0, b.cols()}) : part_of(b, {0, b.rows()}, part);
    };
    on_diagonal(first).solve(of_b(first));
    const Operand<Scalar> solved{of_b(first).data(), b.outerStride()};
    tiled_product<Scalar>(-1, is_on_left ? matrix.from(second.begin, first.begin) : solved,
                          is_on_left ? solved : matrix.from(first.begin, second.begin), first.size(), 1, of_b(second));
    on_diagonal(second).solve(of_b(second));
  }

 private:
  [[nodiscard]] Triangle on_diagonal(Range part) const {
    return {matrix.from(part.begin, part.begin), is_on_left, is_stored_lower, has_unit_diagonal};
  }

  void solve_small(BlockOf<Scalar> b) const {
    const auto call = [&](auto routine, auto one) {
      routine(CblasColMajor, is_on_left ? CblasLeft : CblasRight, is_stored_lower ? CblasLower : CblasUpper,
              matrix.operation == 'N' ? CblasNoTrans : (matrix.operation == 'T' ? CblasTrans : CblasConjTrans),
              has_unit_diagonal ? CblasUnit : CblasNonUnit, static_cast<int>(b.rows()), static_cast<int>(b.cols()), one,
              matrix.entries, static_cast<int>(matrix.stride), b.data(), static_cast<int>(b.outerStride()));
    };
    const Scalar one = 1;
    if constexpr (std::is_same_v<Scalar, double>) {
      call(cblas_dtrsm, one);
    } else {
      call(std::is_same_v<Scalar, Complex> ? cblas_ztrsm : cblas_ctrsm, &one);
    }
  }
};

/// One triangle of c = alpha a a^H + beta c.
template <class Scalar>
void update_triangle(bool is_lower, Scalar alpha, Operand<Scalar> a, Index depth, Scalar beta, BlockOf<Scalar> c) {
  const Operand<Scalar> adjoint{a.entries, a.stride, a.operation == 'N' ? 'C' : 'N'};
  const Index n = c.rows();
  if (n <= 4 * smallest_triangle) {
    MatrixOf<Scalar> whole = beta == Scalar(0) ? MatrixOf<Scalar>::Zero(n, n) : MatrixOf<Scalar>(c);
    tiled_product(alpha, a, adjoint, depth, beta, {whole.data(), n, n, n});
    whole.diagonal() = whole.diagonal().real();
    for (Index j = 0; j < n; ++j) {
      const Range rows = is_lower ? Range{j, n} : Range{0, j + 1};
      c.col(j).segment(rows.begin, rows.size()) = whole.col(j).segment(rows.begin, rows.size());
    }
    return;
  }
  Range rows{0, half_of(n)}, cols{half_of(n), n};
  if (is_lower) std::swap(rows, cols);
  tiled_product(alpha, a.from(rows.begin, 0), adjoint.from(0, cols.begin), depth, beta, part_of(c, rows, cols));
  for (const Range part : {rows, cols})
    update_triangle(is_lower, alpha, a.from(part.begin, 0), depth, beta, part_of(c, part, part));
}

// BLAS passes everything by address, and a complex number as two reals.
using Option = const char*;
using Size = const int*;

template <class Scalar, class Real>
int gemm(Option a_operation, Option b_operation, Size m, Size n, Size k, const Real* alpha, const Real* a, Size lda,
         const Real* b, Size ldb, const Real* beta, Real* c, Size ldc) {
  const auto scalars = [](const Real* reals) { return reinterpret_cast<const Scalar*>(reals); };
  tiled_product<Scalar>(*scalars(alpha), {scalars(a), *lda, letter_of(a_operation)},
                        {scalars(b), *ldb, letter_of(b_operation)}, *k, *scalars(beta),
                        {reinterpret_cast<Scalar*>(c), *m, *n, *ldc});
  return 0;
}

template <class Scalar, class Real>
int trsm(Option side, Option part, Option operation, Option diagonal, Size m, Size n, const Real* alpha, const Real* a,
         Size lda, Real* b, Size ldb) {
  BlockOf<Scalar> sides(reinterpret_cast<Scalar*>(b), *m, *n, *ldb);
  if (sides.size() == 0) return 0;
  if (const Scalar scale = *reinterpret_cast<const Scalar*>(alpha); scale != Scalar(1)) sides *= scale;
  const Operand<Scalar> matrix{reinterpret_cast<const Scalar*>(a), *lda, letter_of(operation)};
  Triangle<Scalar>{matrix, letter_of(side) == 'L', letter_of(part) == 'L', letter_of(diagonal) == 'U'}.solve(sides);
  return 0;
}

template <class Scalar, class Real>
int herk(Option part, Option operation, Size n, Size k, const Real* alpha, const Real* a, Size lda, const Real* beta,
         Real* c, Size ldc) {
  update_triangle<Scalar>(letter_of(part) == 'L', *alpha,
                          {reinterpret_cast<const Scalar*>(a), *lda, letter_of(operation)}, *k, *beta,
                          {reinterpret_cast<Scalar*>(c), *n, *n, *ldc});
  return 0;
}

}  // namespace

// clang-format off
#define METAVIE_GEMM(name, Scalar, Real)                                                                             \
  extern "C" int name(Option s, Option t, Size m, Size n, Size k, const Real* alpha, const Real* a, Size lda,        \
                      const Real* b, Size ldb, const Real* beta, Real* c, Size ldc) {                                \
    return gemm<Scalar>(s, t, m, n, k, alpha, a, lda, b, ldb, beta, c, ldc);                                         \
  }
#define METAVIE_TRSM(name, Scalar, Real)                                                                             \
  extern "C" int name(Option s, Option u, Option t, Option d, Size m, Size n, const Real* alpha, const Real* a,      \
                      Size lda, Real* b, Size ldb) {                                                                 \
    return trsm<Scalar>(s, u, t, d, m, n, alpha, a, lda, b, ldb);                                                    \
  }
#define METAVIE_HERK(name, Scalar, Real)                                                                             \
  extern "C" int name(Option u, Option t, Size n, Size k, const Real* alpha, const Real* a, Size lda,                \
                      const Real* beta, Real* c, Size ldc) {                                                         \
    return herk<Scalar>(u, t, n, k, alpha, a, lda, beta, c, ldc);                                                    \
  }
METAVIE_GEMM(metavie_sgemm, float, float)
METAVIE_GEMM(metavie_dgemm, double, double)
METAVIE_GEMM(metavie_cgemm, SingleComplex, float)
METAVIE_GEMM(metavie_zgemm, Complex, double)
METAVIE_TRSM(metavie_dtrsm, double, double)
METAVIE_TRSM(metavie_ctrsm, SingleComplex, float)
METAVIE_TRSM(metavie_ztrsm, Complex, double)
METAVIE_HERK(metavie_dsyrk, double, double)
// clang-format on

}  // namespace metavie
