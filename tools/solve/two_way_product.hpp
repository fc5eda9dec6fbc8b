#pragma once

#include "platform/types.hpp"

namespace metavie {

/// A x and A^T y in one pass over A, at the speed of memory.
template <class Real>
class TwoWayProduct {
 public:
  using Numbers = MatrixOf<std::complex<Real>>;
  using Row = Eigen::Ref<Eigen::RowVectorX<std::complex<Real>>, 0, Eigen::InnerStride<>>;
  static constexpr Index fewest_rows = 4;

  /// Turns `y` into A x, and adds A^T y to `sum`. A has at least `fewest_rows`.
  void apply(const Eigen::Map<const Numbers>& a, const Row& x, Row y, Row sum);

 private:
  /// Two forms of y, A times x's real and imaginary parts, and A's last column. They fill whole vectors.
  Numbers work_;
};

}  // namespace metavie
