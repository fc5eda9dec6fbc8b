#include "coupling/near/near_product.hpp"

#include "coupling/near/two_way_product.hpp"

namespace metavie {
namespace {

template <class Real>
Indices partners_of(const NearCoupling<Real>& coupling) {
  Indices partners;
  for (const NearPair& pair : coupling.pairs) partners.push_back(pair.partner);
  for (const RepeatedPair& pair : coupling.repeats) partners.push_back(pair.partner);
  for (const RepeatedPair& pair : coupling.tabled) partners.push_back(pair.partner);
  return partners;
}

/// With these on each side in turn, the two products add up to the block and (A2) of docs/accuracy.md.
Vector side_weights(const Response& response, Index modes) {
  return 0.5 + stand_in_gain * response.stand_ins(modes).array();
}

}  // namespace

template <class Real>
NearProduct<Real>::NearProduct(const SystemRows& rows, const Indices& kept, const NearCoupling<Real>& coupling)
    : rows_(rows),
      coupling_(coupling),
      halo_(rows, rows.model.envelopes, partners_of(coupling), kept),
      strips_(strips_of(coupling.pairs)),
      repeat_offsets_(coupling.repeated_blocks.size()) {
  for (const auto& [holder, partner, block] : coupling.repeats)
    repeat_offsets_[block].emplace_back(halo_.offset(holder), halo_.offset(partner));
  for (const NearPair& pair : coupling.pairs) partner_offsets_.push_back(halo_.offset(pair.partner));
  std::vector<std::vector<RepeatedPair>> tabled(coupling.tables.size());
  for (const RepeatedPair& pair : coupling.tabled) tabled[pair.block].push_back(pair);
  for (size_t i = 0; i < tabled.size(); ++i) by_table_.emplace_back(rows, coupling.tables[i], tabled[i], halo_);
}

/// All the pairs of one block go through one matrix product in each direction, a batch at a time.
template <class Real>
void NearProduct<Real>::add_repeats(const std::vector<Numbers>& blocks, const Numbers& in, Numbers& out) const {
  const Index width = in.rows(), batch = std::max<Index>(1, 256 / width);
  Numbers holders, partners, to_holders, to_partners;
  for (size_t b = 0; b < repeat_offsets_.size(); ++b) {
    const Numbers& block = blocks[b];
    for (const Range some : batches_of(std::ssize(repeat_offsets_[b]), batch)) {
      const auto pairs = std::span(repeat_offsets_[b]).subspan(some.begin, some.size());
      holders.resize(block.cols(), width * std::ssize(pairs));
      partners.resize(block.rows(), holders.cols());
      for (Index i = 0; i < std::ssize(pairs); ++i) {
        holders.middleCols(i * width, width) = in.middleCols(pairs[i].first, block.cols()).transpose();
        partners.middleCols(i * width, width) = in.middleCols(pairs[i].second, block.rows()).transpose();
      }
      to_partners.noalias() = block * holders;
      to_holders.noalias() = block.transpose() * partners;
      for (Index i = 0; i < std::ssize(pairs); ++i) {
        out.middleCols(pairs[i].first, block.cols()) += to_holders.middleCols(i * width, width).transpose();
        out.middleCols(pairs[i].second, block.rows()) += to_partners.middleCols(i * width, width).transpose();
      }
    }
  }
}

template <class Real>
void NearProduct<Real>::for_each_partner(const Strip& strip, const auto& action) const {
  for (Index p = strip.pairs.begin, row = 0; p < strip.pairs.end; row += coupling_.pairs[p++].partner_modes)
    action(row, partner_offsets_[p], coupling_.pairs[p].partner_modes);
}

template <class Real>
void NearProduct<Real>::add_strips_one_by_one(const Numbers& in, Numbers& out) const {
  const Numbers sides = in.transpose();
  Numbers sums = Numbers::Zero(sides.rows(), sides.cols());
  TwoWayProduct<Real> two_way;
  Eigen::VectorX<std::complex<Real>> partners;
  for (const Strip& strip : strips_) {
    if (partners.size() < strip.rows) partners.resize(strip.rows);
    for (Index side = 0; side < sides.cols(); ++side) {
      const auto from = sides.col(side);
      auto to = sums.col(side);
      for_each_partner(strip, [&](Index row, Index at, Index n) { partners.segment(row, n) = from.segment(at, n); });
      two_way.apply(block_of(strip), from.segment(holder_of(strip), strip.cols), partners.head(strip.rows),
                    to.segment(holder_of(strip), strip.cols));
      for_each_partner(strip, [&](Index row, Index at, Index n) { to.segment(at, n) += partners.segment(row, n); });
    }
  }
  out += sums.transpose();
}

template <class Real>
void NearProduct<Real>::add_strips_together(const Numbers& in, Numbers& out) const {
  Numbers partners;
  for (const Strip& strip : strips_) {
    partners.resize(in.rows(), strip.rows);
    for_each_partner(strip, [&](Index row, Index at, Index n) { partners.middleCols(row, n) = in.middleCols(at, n); });
    out.middleCols(holder_of(strip), strip.cols).noalias() += partners * block_of(strip);
    partners.noalias() = in.middleCols(holder_of(strip), strip.cols) * block_of(strip).transpose();
    for_each_partner(strip,
                     [&](Index row, Index at, Index n) { out.middleCols(at, n) += partners.middleCols(row, n); });
  }
}

template <class Real>
void NearProduct<Real>::add_plain(const Numbers& in, Numbers& out) const {
  if (in.rows() > 6) {
    add_strips_together(in, out);
  } else if (!strips_.empty()) {
    add_strips_one_by_one(in, out);
  }
  add_repeats(coupling_.repeated_blocks, in, out);
  for (const RadialProduct<Real>& table : by_table_) table.add(in, out);
}

template <class Real>
void NearProduct<Real>::add_weighted(const Numbers& in, Numbers& out) const {
  const auto weighted = [&](const auto& block, Index holder, Index partner) -> Numbers {
    const auto rows = side_weights(rows_.response_at(partner), block.rows()).template cast<Real>().eval();
    const auto cols = side_weights(rows_.response_at(holder), block.cols()).template cast<Real>().eval();
    return rows.asDiagonal() * block + block * cols.asDiagonal();
  };
  std::vector<Numbers> repeated(coupling_.repeated_blocks.size());
  for (const auto& [holder, partner, block] : coupling_.repeats) {
    if (repeated[block].size() == 0) repeated[block] = weighted(coupling_.repeated_blocks[block], holder, partner);
  }
  for (const Strip& strip : strips_) {
    const NearPair* pair = &coupling_.pairs[strip.pairs.begin];
    for_each_partner(strip, [&](Index row, Index at, Index n) {
      const Numbers block = weighted(block_of(strip).middleRows(row, n), pair->holder, pair->partner);
      out.middleCols(holder_of(strip), strip.cols).noalias() += in.middleCols(at, n) * block;
      out.middleCols(at, n).noalias() += in.middleCols(holder_of(strip), strip.cols) * block.transpose();
      ++pair;
    });
  }
  add_repeats(repeated, in, out);
  const auto weights = [&](const RoundSide& side) { return side_weights(rows_.responses[side.family], side.modes); };
  for (size_t i = 0; i < by_table_.size(); ++i)
    by_table_[i].add_weighted(weights(coupling_.tables[i].test), weights(coupling_.tables[i].source), in, out);
}

template <class Real>
void NearProduct<Real>::add(const SectorColumns& y, ComplexMatrix& sums, bool is_weighted) const {
  // A block gains from every further column that it is read or interpolated for. A lattice's table has no such cost.
  const bool is_listed = std::ranges::all_of(coupling_.tables, [](const auto& table) { return table.terms == 1; });
  for (const Range some : batches_of(y.values.cols(), by_table_.empty() ? y.values.cols() : is_listed ? 4 : 32)) {
    const Numbers in = halo_.spread(y.values.middleCols(some.begin, some.size()), picked(y.sectors, indices_of(some)));
    Numbers out = Numbers::Zero(in.rows(), in.cols());
    is_weighted ? add_weighted(in, out) : add_plain(in, out);
    halo_.collect(out, sums.middleCols(some.begin, some.size()));
  }
}

template class NearProduct<float>;
template class NearProduct<double>;

}  // namespace metavie
