#pragma once

#include <cstdint>

#include "platform/types.hpp"

namespace metavie {

/// A complex matrix in whole numbers of 16 bits. That is digits enough for a preconditioner, which stays a linear map
/// in the precision of the numbers that it is applied to.
struct RoundedMatrix {
  MatrixOf<int16_t> parts;  ///< Each real part above its imaginary part.
  double unit = 0;

  [[nodiscard]] static RoundedMatrix of(const SingleMatrix& a) {
    const auto reals = Eigen::ArrayXXf::Map(reinterpret_cast<const float*>(a.data()), 2 * a.rows(), a.cols());
    const float largest = a.size() > 0 ? reals.abs().maxCoeff() : 0, unit = largest > 0 ? largest / 32'000 : 1;
    return {(reals / unit).rint().cast<int16_t>(), unit};
  }

  [[nodiscard]] Index rows() const { return parts.rows() / 2; }

  template <class Real>
  [[nodiscard]] MatrixOf<std::complex<Real>> times(const MatrixOf<std::complex<Real>>& x) const {
    MatrixOf<std::complex<Real>> product = MatrixOf<std::complex<Real>>::Zero(rows(), x.cols());
    for_each_panel<Real>(
        [&](const auto& panel, Range cols) { product.noalias() += panel * x.middleRows(cols.begin, cols.size()); });
    return product;
  }

  template <class Real>
  [[nodiscard]] MatrixOf<std::complex<Real>> transposed_times(const MatrixOf<std::complex<Real>>& x) const {
    MatrixOf<std::complex<Real>> product = MatrixOf<std::complex<Real>>::Zero(parts.cols(), x.cols());
    for_each_panel<Real>([&](const auto& panel, Range cols) {
      product.middleRows(cols.begin, cols.size()).noalias() = panel.transpose() * x;
    });
    return product;
  }

 private:
  /// A few columns at a time, which stay in cache.
  template <class Real, class Action>
  void for_each_panel(const Action& action) const {
    constexpr Index width = 64;
    MatrixOf<std::complex<Real>> panel(rows(), std::min(width, parts.cols()));
    const auto scale = static_cast<Real>(unit);
    for (Index first = 0; first < parts.cols() && rows() > 0; first += width) {
      const Range cols{first, std::min(first + width, parts.cols())};
      const int16_t* from = &parts(0, first);
      auto* to = reinterpret_cast<Real*>(panel.data());
      const Index count = parts.rows() * cols.size();
#pragma omp simd
      for (Index i = 0; i < count; ++i) to[i] = scale * static_cast<Real>(from[i]);
      action(panel.leftCols(cols.size()), cols);
    }
  }
};

}  // namespace metavie
