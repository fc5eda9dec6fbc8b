#pragma once

#include "operator/operator.hpp"
#include "platform/halo.hpp"

namespace metavie {

/// The near part of C. Each strip is read once for both of its directions.
template <class Real>
class NearProduct {
 public:
  /// Collective. Keeps a reference to `coupling`.
  NearProduct(const Communicator& comm, const Indices& modes, const NestedCoupling<Real>& coupling);

  /// Collective. Rows are the modes of this rank's slots.
  [[nodiscard]] ComplexMatrix apply(const ComplexMatrix& y) const;

 private:
  using Numbers = MatrixOf<std::complex<Real>>;

  const NestedCoupling<Real>& coupling_;
  Halo halo_;
  std::vector<Strip> strips_;
  Indices partner_offsets_;
};

}  // namespace metavie
