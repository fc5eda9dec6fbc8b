#pragma once

#include <immintrin.h>

#include "platform/simd.hpp"

#include "platform/types.hpp"

/// What the AVX-512 matrix products work on.
namespace metavie {

/// A column-major matrix as BLAS takes it: `operation` is N, T or C, for the matrix, its transpose or its adjoint.
template <class Scalar>
struct Operand {
  const Scalar* entries = nullptr;
  Index stride = 0;
  char operation = 'N';

  /// What is left of the operated matrix from this entry on.
  [[nodiscard]] Operand from(Index row, Index col) const {
    return {entries + (operation == 'N' ? row + col * stride : col + row * stride), stride, operation};
  }
};

template <class Scalar>
using BlockOf = Eigen::Map<MatrixOf<Scalar>, 0, Eigen::OuterStride<>>;

/// The first lanes of a vector. Memory under the others is not touched, and they read as zero.
class Lanes {
 public:
  explicit Lanes(Index count) : mask_(count >= 16 ? 0xffff : (1 << count) - 1) {}

  [[nodiscard]] xsimd::batch<float> load(const float* from) const { return _mm512_maskz_loadu_ps(mask_, from); }
  [[nodiscard]] xsimd::batch<double> load(const double* from) const { return _mm512_maskz_loadu_pd(mask_, from); }
  void store(xsimd::batch<float> values, float* to) const { _mm512_mask_storeu_ps(to, mask_, values); }
  void store(xsimd::batch<double> values, double* to) const { _mm512_mask_storeu_pd(to, mask_, values); }

 private:
  __mmask16 mask_;
};

}  // namespace metavie
