#pragma once

#include "coupling/near/radial_product.hpp"

namespace metavie {

/// Modes that are left out are more than their stand-ins, and a field beside an atom feels them on one way only.
inline constexpr double stand_in_gain = 2;

/// The near part of C, at the leaders. Each strip is read once for both of its directions.
template <class Real>
class NearProduct {
 public:
  /// Collective. Keeps references to `rows` and `coupling`. No block has more of a slot's modes than are `kept`.
  NearProduct(const SystemRows& rows, const Indices& kept, const NearCoupling<Real>& coupling);

  /// Collective. Adds to `sums`. If `is_weighted`, each block B gains `stand_in_gain` times W B + B W, where W has its
  /// reach's stand-ins.
  void add(const SectorColumns& y, ComplexMatrix& sums, bool is_weighted) const;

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
  void add_repeats(const std::vector<Numbers>& blocks, const Numbers& in, Numbers& out) const;
  void add_plain(const Numbers& in, Numbers& out) const;
  void add_weighted(const Numbers& in, Numbers& out) const;

  const SystemRows& rows_;
  const NearCoupling<Real>& coupling_;
  ImageHalo<Real> halo_;
  std::vector<Strip> strips_;
  Indices partner_offsets_;
  /// For each repeated block: the offsets of the holder and of the partner of each of its pairs.
  std::vector<std::vector<std::pair<Index, Index>>> repeat_offsets_;
  std::vector<RadialProduct<Real>> by_table_;
};

}  // namespace metavie
