#pragma once

// Eigen's core, with our own matrix products, and made safe for data at any address.

// Eigen calls these names, which avx512/blas.cpp defines, where it would call BLAS. No other library does.
#ifdef __AVX512F__
// NOLINTBEGIN(readability-identifier-naming)
#define sgemm_ metavie_sgemm
#define dgemm_ metavie_dgemm
#define cgemm_ metavie_cgemm
#define zgemm_ metavie_zgemm
#define dtrsm_ metavie_dtrsm
#define ctrsm_ metavie_ctrsm
#define ztrsm_ metavie_ztrsm
#define dsyrk_ metavie_dsyrk
// NOLINTEND(readability-identifier-naming)
#endif

// Eigen 3.4 hands a pair of floats to two loads that, in GCC, need the alignment of a double. The stand-ins here copy
// the bytes, and compile to the same instruction. They hold only if this header comes before any of Eigen's own.
#if defined(__SSE2__) && !defined(__clang__)
#include <immintrin.h>

#include <cstring>

namespace metavie {

inline double double_at_any_address(const void* from) {
  double value = 0;
  std::memcpy(&value, from, sizeof value);
  return value;
}

}  // namespace metavie

#define _mm_load_sd(from) _mm_set_sd(metavie::double_at_any_address(from))
#define _mm_loaddup_pd(from) _mm_set1_pd(metavie::double_at_any_address(from))
#include <Eigen/Core>
#undef _mm_load_sd
#undef _mm_loaddup_pd
#else
#include <Eigen/Core>
#endif

#if EIGEN_MAJOR_VERSION >= 5
// Eigen 3.4 has these here, and deprecates the names that later versions keep.
namespace Eigen {
using placeholders::all;
using placeholders::last;
}  // namespace Eigen
#endif
