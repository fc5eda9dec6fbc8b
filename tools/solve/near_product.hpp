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

  void add_repeats(const Numbers& in, Numbers& out) const;

  const NestedCoupling<Real>& coupling_;
  Halo halo_;
  std::vector<Strip> strips_;
  Indices partner_offsets_;
  /// For each repeated block: the offsets of the holder and of the partner of each of its pairs.
  std::vector<std::vector<std::pair<Index, Index>>> repeat_offsets_;
};

}  // namespace metavie
