// OpenBLAS 0.3.21's complex gemv reads one entry past its vector if the rows are 2 more than a multiple of 4, and so
// crashes where the vector ends a page. These take its place, for Eigen and for LAPACK alike, and hand it a longer
// copy.

#include <cblas.h>

#include <cctype>
#include <vector>

#include "platform/types.hpp"

namespace metavie {
namespace {

template <class Scalar>
const Scalar* padded_copy(const Scalar* x, Index size, Index step) {
  thread_local std::vector<Scalar> copy;
  if (std::ssize(copy) <= size) copy.resize(size + 1);
  const Scalar* first = step < 0 ? x - (size - 1) * step : x;
  for (Index i = 0; i < size; ++i) copy[i] = first[i * step];
  return copy.data();
}

template <class Scalar>
int gemv(char operation, int rows, int cols, const void* alpha, const void* a, int stride, const void* x, int x_step,
         const void* beta, void* y, int y_step) {
  const int letter = std::toupper(operation);
  if (letter == 'N' && rows % 4 == 2) {
    x = padded_copy(static_cast<const Scalar*>(x), cols, x_step);
    x_step = 1;
  }
  const auto routine = std::is_same_v<Scalar, Complex> ? cblas_zgemv : cblas_cgemv;
  routine(CblasColMajor, letter == 'N' ? CblasNoTrans : (letter == 'T' ? CblasTrans : CblasConjTrans), rows, cols,
          alpha, a, stride, x, x_step, beta, y, y_step);
  return 0;
}

}  // namespace

// clang-format off
#define METAVIE_GEMV(name, Scalar, Real)                                                                             \
  extern "C" int name(const char* t, const int* m, const int* n, const Real* alpha, const Real* a, const int* lda,   \
                      const Real* x, const int* incx, const Real* beta, Real* y, const int* incy) {                  \
    return gemv<Scalar>(*t, *m, *n, alpha, a, *lda, x, *incx, beta, y, *incy);                                       \
  }
METAVIE_GEMV(cgemv_, SingleComplex, float)
METAVIE_GEMV(zgemv_, Complex, double)
// clang-format on

}  // namespace metavie
