#pragma once

#include "platform/types.hpp"

/// The only door to LAPACK. A routine that fails throws.
namespace metavie {

/// A complex matrix in two real ones, which multiply real matrices at half the cost.
struct SplitMatrix {
  Matrix re;
  Matrix im;

  [[nodiscard]] double norm() const { return std::hypot(re.norm(), im.norm()); }
  [[nodiscard]] ComplexMatrix joined() const;
  /// The real part above the imaginary part.
  [[nodiscard]] Matrix stacked() const;
};

[[nodiscard]] SplitMatrix split(const ComplexMatrix& a);

[[nodiscard]] Matrix one_above_other(Matrix upper, const Matrix& lower);

/// a b, for real a.
[[nodiscard]] ComplexMatrix real_times(const Eigen::Ref<const Matrix>& a, const ComplexMatrix& b);

/// left^T a right, for real left and right.
[[nodiscard]] ComplexMatrix projected(const Eigen::Ref<const Matrix>& left, const ComplexMatrix& a,
                                      const Eigen::Ref<const Matrix>& right);

/// The same column-major entries, seen with another number of rows.
template <class Scalar>
[[nodiscard]] Eigen::Map<const MatrixOf<Scalar>> with_rows(const MatrixOf<Scalar>& a, Index rows) {
  return {a.data(), rows, rows == 0 ? 0 : a.size() / rows};
}

/// P A = L U, packed as LAPACK's getrf leaves it.
struct LuFactors {
  ComplexMatrix factors;
  Indices pivots;

  [[nodiscard]] ComplexMatrix solve(ComplexMatrix right_sides) const;
};

[[nodiscard]] LuFactors lu_factor(ComplexMatrix a);

/// As many rows of a tall matrix as it has columns, from which the others follow: the pivots of its LU.
[[nodiscard]] Indices independent_rows(Matrix a);

/// Column-pivoted QR (Businger and Golub, 1965): A(:, pivots) ~ Q R, with R upper trapezoidal.
template <class Scalar>
struct PivotedQr {
  MatrixOf<Scalar> q;
  MatrixOf<Scalar> r;
  Indices pivots;

  [[nodiscard]] Index rank() const { return r.rows(); }
  /// R with its columns back in A's order, so that A ~ Q R.
  [[nodiscard]] MatrixOf<Scalar> unpivoted_r() const;
};

/// Stops at the smallest rank for which ||A - Q R||_F <= tolerance ||A||_F, so it costs O(m n rank).
/// A large real matrix at a loose tolerance goes through truncated_qr_of_gram(), in O(m n^2). A zero matrix has rank 0.
template <class Scalar>
[[nodiscard]] PivotedQr<Scalar> truncated_qr(MatrixOf<Scalar> a, double tolerance);

/// The same R and pivots, with no Q, from the lower triangle of A^H A by pivoted Cholesky. It runs on matrix products,
/// but squares the tolerance, which must stay above `least_gram_tolerance`.
[[nodiscard]] PivotedQr<double> truncated_qr_of_gram(Matrix gram, double tolerance);
inline constexpr double least_gram_tolerance = 5e-6;
/// Stops when no column has more than the length `cut` left.
[[nodiscard]] PivotedQr<std::complex<float>> truncated_qr_of_gram(SingleMatrix gram, float cut);

/// Adds A^H A to the lower triangle of `gram`.
template <class Scalar, class Tall>
void add_gram(MatrixOf<Scalar>& gram, const Tall& a) {
  if (a.size() > 0) gram.template selfadjointView<Eigen::Lower>().rankUpdate(a.adjoint());
}

/// Eigen has no BLAS for a complex triangle, so this one goes in panels, and also changes some entries above it.
void add_gram(SingleMatrix& gram, const SingleMatrix& a);

[[nodiscard]] SingleMatrix inverse_of(SingleMatrix a);

/// A ~ left right^T.
struct LowRank {
  ComplexMatrix left;
  ComplexMatrix right;
};

/// Those of truncated_qr().
[[nodiscard]] LowRank qr_factors(ComplexMatrix a, double tolerance);

/// A to `tolerance` in the Frobenius norm, with orthonormal `left`, and perhaps a few columns more than it takes. A
/// large matrix is sampled by seeded random vectors, in matrix products that are several times as fast as pivoted QR.
[[nodiscard]] LowRank sampled_range(const ComplexMatrix& a, double tolerance);

/// The same, with hardly a column more than the SVD would take.
[[nodiscard]] LowRank least_rank(const ComplexMatrix& a, double tolerance);

/// R of the unpivoted A = Q R. It has A's column lengths and angles in at most as many rows as columns.
[[nodiscard]] Matrix triangular_factor(Matrix a);

/// R^-1 B, for the leading square of the upper trapezoidal R that has B's number of rows.
[[nodiscard]] Matrix solve_upper(const Matrix& r, Matrix b);

/// Thin A = U diag(values) V^T, with falling values.
struct Svd {
  Matrix u;
  Vector values;
  Matrix v;
};

[[nodiscard]] Svd svd(Matrix a);

/// U and the values alone, of a square complex matrix.
[[nodiscard]] std::pair<ComplexMatrix, Vector> left_singular_vectors(ComplexMatrix a);

/// The eigenvectors and the rising eigenvalues of a real symmetric matrix, from its lower triangle.
[[nodiscard]] std::pair<Matrix, Vector> symmetric_eigenvectors(Matrix a);
/// The lower triangular L of a positive definite A = L L^T.
[[nodiscard]] Matrix cholesky_factor(Matrix a);

}  // namespace metavie
