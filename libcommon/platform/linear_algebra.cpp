#include "platform/linear_algebra.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>
#include <random>
#include <stdexcept>

#define lapack_complex_float std::complex<float>    // NOLINT(readability-identifier-naming)
#define lapack_complex_double std::complex<double>  // NOLINT(readability-identifier-naming)
#include <lapacke.h>

// One block step of geqp3. LAPACKE leaves it out, and LAPACK 3.11 has no pivoted QR that stops early.
extern "C" {
// NOLINTBEGIN(readability-identifier-naming)
void dlaqps_(const int* m, const int* n, const int* offset, const int* nb, int* kb, double* a, const int* lda,
             int* jpvt, double* tau, double* vn1, double* vn2, double* auxv, double* f, const int* ldf);
void zlaqps_(const int* m, const int* n, const int* offset, const int* nb, int* kb, metavie::Complex* a, const int* lda,
             int* jpvt, metavie::Complex* tau, double* vn1, double* vn2, metavie::Complex* auxv, metavie::Complex* f,
             const int* ldf);
// NOLINTEND(readability-identifier-naming)
}

namespace metavie {
namespace {

int lapack_size(Index n) {
  return static_cast<int>(n);
}

void check_lapack(int info, const char* routine) {
  if (info != 0) throw std::runtime_error(fmt::format("LAPACK's {} failed with info = {}", routine, info));
}

/// Householder QR with pivoting, which advances a few columns at a time.
template <class Scalar>
class QrSteps {
 public:
  explicit QrSteps(MatrixOf<Scalar> a)
      : a_(std::move(a)), pivots_(a_.cols()), tau_(a_.cols()), norms_(a_.colwise().norm()), exact_norms_(norms_) {
    std::iota(pivots_.begin(), pivots_.end(), 0);
  }

  [[nodiscard]] bool finished() const { return done_ == std::min(a_.rows(), a_.cols()); }
  [[nodiscard]] double squared_remainder() const {
    return finished() ? 0.0 : norms_.tail(a_.cols() - done_).squaredNorm();
  }

  void advance() {
    const int rows = lapack_size(a_.rows()), left = lapack_size(a_.cols()) - done_;
    const int block = std::min({std::clamp(done_, 4, 24), left, rows - done_});
    MatrixOf<Scalar> work(left, block), scratch(block, 1);
    int taken = 0;
    const auto step = [&](auto routine) {
      routine(&rows, &left, &done_, &block, &taken, &a_(0, done_), &rows, &pivots_[done_], &tau_[done_], &norms_[done_],
              &exact_norms_[done_], scratch.data(), work.data(), &left);
    };
    if constexpr (std::is_same_v<Scalar, double>) {
      step(dlaqps_);
    } else {
      step(zlaqps_);
    }
    done_ += taken;
  }

  /// The last block may have gone too far, so drop the rows of R that the allowance can spare.
  [[nodiscard]] PivotedQr<Scalar> factors(double squared_allowance) const {
    const MatrixOf<Scalar> r = a_.topRows(done_).template triangularView<Eigen::Upper>();
    int rank = done_;
    for (double dropped = squared_remainder(); rank > 0; --rank) {
      dropped += r.row(rank - 1).squaredNorm();
      if (dropped > squared_allowance) break;
    }
    return {orthonormal_columns(rank), r.topRows(rank), Indices(pivots_.begin(), pivots_.end())};
  }

 private:
  [[nodiscard]] MatrixOf<Scalar> orthonormal_columns(int rank) const {
    MatrixOf<Scalar> q = a_.leftCols(rank);
    const int rows = lapack_size(q.rows());
    if (rank == 0) return q;
    if constexpr (std::is_same_v<Scalar, double>) {
      check_lapack(LAPACKE_dorgqr(LAPACK_COL_MAJOR, rows, rank, rank, q.data(), rows, tau_.data()), "dorgqr");
    } else {
      check_lapack(LAPACKE_zungqr(LAPACK_COL_MAJOR, rows, rank, rank, q.data(), rows, tau_.data()), "zungqr");
    }
    return q;
  }

  MatrixOf<Scalar> a_;
  std::vector<int> pivots_;
  std::vector<Scalar> tau_;
  Vector norms_;
  Vector exact_norms_;
  int done_ = 0;
};

/// The first `rank` rows of R, from what LAPACK's pstrf leaves.
template <class Scalar>
PivotedQr<Scalar> cholesky_rows(const MatrixOf<Scalar>& lower, const std::vector<int>& order, Index rank) {
  PivotedQr<Scalar> found{{}, lower.leftCols(rank).adjoint().template triangularView<Eigen::Upper>(), {}};
  for (const int column : order) found.pivots.push_back(column - 1);
  return found;
}

/// LU of some columns, from their diagonal down. It halves them as getrf2 does, but with Eigen's quicker products.
void factor_columns(ComplexMatrix& a, Range cols, std::vector<int>& pivots) {
  const int stride = lapack_size(a.rows()), first = lapack_size(cols.begin);
  if (cols.size() <= 24) {
    check_lapack(LAPACKE_zgetrf2_work(LAPACK_COL_MAJOR, stride - first, lapack_size(cols.size()), &a(first, first),
                                      stride, &pivots[first]),
                 "zgetrf2");
    for (Index i = cols.begin; i < cols.end; ++i) pivots[i] += first;
    return;
  }
  const Range left{cols.begin, cols.begin + (cols.size() / 2 + 4) / 8 * 8}, right{left.end, cols.end},
      lower{left.end, a.rows()};
  const auto part = [&](Range rows, Range some) { return a.block(rows.begin, some.begin, rows.size(), some.size()); };
  const auto swap_rows = [&](Range some, Range as_in) {
    LAPACKE_zlaswp_work(LAPACK_COL_MAJOR, lapack_size(some.size()), &a(0, some.begin), stride,
                        lapack_size(as_in.begin + 1), lapack_size(as_in.end), pivots.data(), 1);
  };
  factor_columns(a, left, pivots);
  swap_rows(right, left);
  part(left, left).triangularView<Eigen::UnitLower>().solveInPlace(part(left, right));
  part(lower, right).noalias() -= part(lower, left) * part(left, right);
  factor_columns(a, right, pivots);
  swap_rows(left, right);
}

}  // namespace

ComplexMatrix SplitMatrix::joined() const {
  ComplexMatrix a(re.rows(), re.cols());
  a.real() = re;
  a.imag() = im;
  return a;
}

Matrix SplitMatrix::stacked() const {
  Matrix a(2 * re.rows(), re.cols());
  a.topRows(re.rows()) = re;
  a.bottomRows(re.rows()) = im;
  return a;
}

SplitMatrix split(const ComplexMatrix& a) {
  return {a.real(), a.imag()};
}

Matrix one_above_other(Matrix upper, const Matrix& lower) {
  if (lower.rows() == 0) return upper;
  if (upper.rows() == 0) return lower;
  return (Matrix(upper.rows() + lower.rows(), upper.cols()) << upper, lower).finished();
}

ComplexMatrix real_times(const Eigen::Ref<const Matrix>& a, const ComplexMatrix& b) {
  const SplitMatrix parts = split(b);
  return SplitMatrix{a * parts.re, a * parts.im}.joined();
}

ComplexMatrix projected(const Eigen::Ref<const Matrix>& left, const ComplexMatrix& a,
                        const Eigen::Ref<const Matrix>& right) {
  const SplitMatrix parts = split(a);
  return SplitMatrix{left.transpose() * parts.re * right, left.transpose() * parts.im * right}.joined();
}

LuFactors lu_factor(ComplexMatrix a) {
  if (a.size() == 0) return {};
  std::vector<int> pivots(a.rows());
  factor_columns(a, {0, a.cols()}, pivots);
  if (!a.diagonal().allFinite()) throw std::runtime_error("a matrix to be factored is not finite");
  return {std::move(a), Indices(pivots.begin(), pivots.end())};
}

ComplexMatrix LuFactors::solve(ComplexMatrix right_sides) const {
  for (auto side : right_sides.colwise()) {
    for (Index i = 0; i < side.size(); ++i) std::swap(side[i], side[pivots[i] - 1]);
  }
  if (right_sides.size() == 0) return right_sides;
  factors.triangularView<Eigen::UnitLower>().solveInPlace(right_sides);
  factors.triangularView<Eigen::Upper>().solveInPlace(right_sides);
  return right_sides;
}

Indices independent_rows(Matrix a) {
  const int rows = lapack_size(a.rows()), cols = lapack_size(a.cols());
  std::vector<int> swaps(std::min(rows, cols));
  check_lapack(std::min(0, LAPACKE_dgetrf2_work(LAPACK_COL_MAJOR, rows, cols, a.data(), rows, swaps.data())),
               "dgetrf2");
  Indices order = indices_of({0, rows});
  for (size_t i = 0; i < swaps.size(); ++i) std::swap(order[i], order[swaps[i] - 1]);
  order.resize(swaps.size());
  return order;
}

template <class Scalar>
MatrixOf<Scalar> PivotedQr<Scalar>::unpivoted_r() const {
  MatrixOf<Scalar> result(r.rows(), r.cols());
  for (Index j = 0; j < r.cols(); ++j) result.col(pivots[j]) = r.col(j);
  return result;
}

template <class Scalar>
PivotedQr<Scalar> truncated_qr(MatrixOf<Scalar> a, double tolerance) {
  const double squared_allowance = tolerance * tolerance * a.squaredNorm();
  if (!std::isfinite(squared_allowance)) throw std::runtime_error("a matrix to be compressed is not finite");
  if constexpr (std::is_same_v<Scalar, double>) {
    if (tolerance >= least_gram_tolerance && a.cols() >= 100 && 2 * a.rows() >= a.cols()) {
      Matrix gram = Matrix::Zero(a.cols(), a.cols());
      add_gram(gram, a);
      PivotedQr<double> found = truncated_qr_of_gram(std::move(gram), tolerance);
      found.q = a(Eigen::all, Indices(found.pivots.begin(), found.pivots.begin() + found.rank()));
      if (found.rank() == 0) return found;
      found.r.leftCols(found.rank()).triangularView<Eigen::Upper>().template solveInPlace<Eigen::OnTheRight>(found.q);
      return found;
    }
  }
  QrSteps<Scalar> steps(std::move(a));
  while (steps.squared_remainder() > squared_allowance) steps.advance();
  return steps.factors(squared_allowance);
}

template struct PivotedQr<double>;
template struct PivotedQr<Complex>;
template struct PivotedQr<std::complex<float>>;
template PivotedQr<double> truncated_qr(Matrix, double);
template PivotedQr<Complex> truncated_qr(ComplexMatrix, double);

PivotedQr<double> truncated_qr_of_gram(Matrix gram, double tolerance) {
  const int n = lapack_size(gram.rows());
  const double whole = gram.trace(), allowance = tolerance * tolerance * whole;
  if (whole == 0) return {{}, Matrix(0, n), indices_of({0, n})};
  std::vector<int> order(n);
  int most = 0, rank = 0;
  const int info = LAPACKE_dpstrf(LAPACK_COL_MAJOR, 'L', n, gram.data(), n, order.data(), &most, allowance / n);
  check_lapack(std::min(info, 0), "dpstrf");
  for (double left = whole; rank < most && left > allowance; ++rank)
    left -= gram.col(rank).tail(n - rank).squaredNorm();
  return cholesky_rows(gram, order, rank);
}

PivotedQr<std::complex<float>> truncated_qr_of_gram(SingleMatrix gram, float cut) {
  const int n = lapack_size(gram.rows());
  if (n == 0 || gram.diagonal().real().maxCoeff() <= cut * cut) return {{}, SingleMatrix(0, n), indices_of({0, n})};
  std::vector<int> order(n);
  int rank = 0;
  const int info = LAPACKE_cpstrf(LAPACK_COL_MAJOR, 'L', n, gram.data(), n, order.data(), &rank, cut * cut);
  check_lapack(std::min(info, 0), "cpstrf");
  return cholesky_rows(gram, order, rank);
}

void add_gram(SingleMatrix& gram, const SingleMatrix& a) {
  const SingleMatrix adjoint = a.adjoint();
  for (const Range cols : batches_of(a.rows() > 0 ? a.cols() : 0, 72)) {
    gram.block(cols.begin, cols.begin, a.cols() - cols.begin, cols.size()).noalias() +=
        adjoint.bottomRows(a.cols() - cols.begin) * a.middleCols(cols.begin, cols.size());
  }
}

SingleMatrix inverse_of(SingleMatrix a) {
  const int n = lapack_size(a.rows());
  if (n == 0) return a;
  std::vector<int> pivots(n);
  check_lapack(LAPACKE_cgetrf2(LAPACK_COL_MAJOR, n, n, a.data(), n, pivots.data()), "cgetrf2");
  check_lapack(LAPACKE_cgetri(LAPACK_COL_MAJOR, n, a.data(), n, pivots.data()), "cgetri");
  return a;
}

// The fixed-precision QB factorisation of Yu, Gu and Li (2018). Its error is a difference of squares, so it serves
// only tolerances well above the root of rounding.
LowRank sampled_range(const ComplexMatrix& a, double tolerance) {
  constexpr Index step = 16;
  const Index most = std::min(a.rows(), a.cols());
  LowRank found{ComplexMatrix(a.rows(), 0), ComplexMatrix(a.cols(), 0)};
  std::mt19937 random(1);
  std::normal_distribution<double> normal;
  const double whole = a.squaredNorm();
  for (double left = whole; tolerance >= 1e-6 && found.left.cols() + step < most / 2;) {
    const ComplexMatrix probes = Matrix::NullaryExpr(a.cols(), step, [&] { return normal(random); }).cast<Complex>();
    ComplexMatrix q = a * probes;
    for (int pass = 0; pass < 2; ++pass) {
      if (found.left.cols() > 0) q -= found.left * (found.left.adjoint() * q);
      q = truncated_qr(std::move(q), 1e-10).q;
    }
    if (q.cols() == 0) break;
    const ComplexMatrix rows = a.transpose() * q.conjugate().eval();
    found.left = (ComplexMatrix(a.rows(), found.left.cols() + q.cols()) << found.left, q).finished();
    found.right = (ComplexMatrix(a.cols(), found.left.cols()) << found.right, rows).finished();
    left -= rows.squaredNorm();
    if (left <= tolerance * tolerance * whole) return found;
  }
  return qr_factors(a, tolerance);
}

LowRank qr_factors(ComplexMatrix a, double tolerance) {
  PivotedQr<Complex> qr = truncated_qr(std::move(a), tolerance);
  return {std::move(qr.q), qr.unpivoted_r().transpose()};
}

LowRank least_rank(const ComplexMatrix& a, double tolerance) {
  constexpr double sampled_share = 0.3;
  if (sampled_share * tolerance < 1e-6) return sampled_range(a, tolerance);
  LowRank found = sampled_range(a, sampled_share * tolerance);
  if (found.left.cols() == 0) return found;
  const auto [vectors, squares] = left_singular_vectors(found.right.adjoint() * found.right);
  const double whole = a.squaredNorm();
  Index rank = squares.size();
  for (double dropped = whole - squares.sum(); rank > 1; --rank) {
    dropped += squares[rank - 1];
    if (dropped > tolerance * tolerance * whole) break;
  }
  return {found.left * vectors.leftCols(rank).conjugate().eval(), found.right * vectors.leftCols(rank)};
}

Matrix triangular_factor(Matrix a) {
  const int rows = lapack_size(a.rows()), cols = lapack_size(a.cols()), rank = std::min(rows, cols);
  if (rank == 0) return Matrix::Zero(0, cols);
  const int block = std::min(rank, 64);
  Matrix reflectors(block, rank);
  check_lapack(LAPACKE_dgeqrt(LAPACK_COL_MAJOR, rows, cols, block, a.data(), rows, reflectors.data(), block), "dgeqrt");
  return a.topRows(rank).triangularView<Eigen::Upper>();
}

Matrix solve_upper(const Matrix& r, Matrix b) {
  if (b.size() == 0) return b;
  const auto square = r.topLeftCorner(b.rows(), b.rows());
  if ((square.diagonal().array() == 0).any()) throw std::runtime_error("a triangular matrix is singular");
  square.triangularView<Eigen::Upper>().solveInPlace(b);
  return b;
}

Svd svd(Matrix a) {
  const int rows = lapack_size(a.rows()), cols = lapack_size(a.cols()), rank = std::min(rows, cols);
  Matrix u(rows, rank), v_transposed(rank, cols);
  Vector values(rank);
  if (rank > 0) {
    check_lapack(LAPACKE_dgesdd(LAPACK_COL_MAJOR, 'S', rows, cols, a.data(), rows, values.data(), u.data(), rows,
                                v_transposed.data(), rank),
                 "dgesdd");
  }
  return {std::move(u), std::move(values), v_transposed.transpose()};
}

std::pair<ComplexMatrix, Vector> left_singular_vectors(ComplexMatrix a) {
  const int n = lapack_size(a.rows());
  ComplexMatrix u(n, n), v_adjoint(n, n);
  Vector values(n);
  check_lapack(
      LAPACKE_zgesdd(LAPACK_COL_MAJOR, 'S', n, n, a.data(), n, values.data(), u.data(), n, v_adjoint.data(), n),
      "zgesdd");
  return {std::move(u), std::move(values)};
}

std::pair<Matrix, Vector> symmetric_eigenvectors(Matrix a) {
  const int n = lapack_size(a.rows());
  Vector values(n);
  check_lapack(LAPACKE_dsyevd(LAPACK_COL_MAJOR, 'V', 'L', n, a.data(), n, values.data()), "dsyevd");
  return {std::move(a), std::move(values)};
}

Matrix cholesky_factor(Matrix a) {
  const int n = lapack_size(a.rows());
  check_lapack(LAPACKE_dpotrf(LAPACK_COL_MAJOR, 'L', n, a.data(), n), "dpotrf");
  return a.triangularView<Eigen::Lower>();
}

}  // namespace metavie
