#pragma once

#include <functional>
#include "coupling/operator.hpp"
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

  /// For a slot's first so many modes.
  using Weights = std::function<const Vector&(Index slot, Index modes)>;
  /// Collective. The same with W B + B W in place of each block B.
  [[nodiscard]] ComplexMatrix apply_weighted(const ComplexMatrix& y, const Weights& weights) const;

 private:
  using Numbers = MatrixOf<std::complex<Real>>;

  [[nodiscard]] Eigen::Map<const Numbers> block_of(const Strip& strip) const {
    return {coupling_.strips.data() + strip.first_entry, strip.rows, strip.cols};
  }
  [[nodiscard]] Index holder_of(const Strip& strip) const {
    return halo_.offset(coupling_.pairs[strip.pairs.begin].holder);
  }
  /// The action gets the partner's first row in the strip, its offset in the halo, and its modes.
  void for_each_partner(const Strip& strip, const auto& action) const;
  /// These have a row for each right side, of which the first takes only a few.
  void add_strips_one_by_one(const Numbers& in, Numbers& out) const;
  void add_strips_together(const Numbers& in, Numbers& out) const;
  /// `multiply` gets the numbers of this rank's slots and their partners, and adds to as many.
  [[nodiscard]] ComplexMatrix with_halo(const ComplexMatrix& y, const auto& multiply) const;
  void add_repeats(const std::vector<Numbers>& blocks, const Numbers& in, Numbers& out) const;

  const NestedCoupling<Real>& coupling_;
  Halo halo_;
  std::vector<Strip> strips_;
  Indices partner_offsets_;
  /// For each repeated block: the offsets of the holder and of the partner of each of its pairs.
  std::vector<std::vector<std::pair<Index, Index>>> repeat_offsets_;
};

}  // namespace metavie
