#include "coupling/near/near_blocks.hpp"

#include <algorithm>
#include <utility>

#include "platform/log.hpp"

namespace metavie {
namespace {

bool holds_pair(Index slot, Index partner) {
  return slot == partner || (slot < partner) == ((slot + partner) % 2 == 0);
}

std::vector<NearPair> list_near_pairs(const SystemRows& rows, const PartnersOf& partners, const PairKernel& kernel) {
  const Orbits orbits(rows.bases);
  const Indices& order = rows.bases.order;
  std::vector<NearPair> pairs;
  for (const Index slot : orbits.leaders_in(rows.slots)) {
    for (const Index partner : partners(slot)) {
      if (orbits.leads(partner) && !holds_pair(slot, partner)) continue;
      const double gap = rows.model.envelopes.gap(rows.envelope_at(partner), rows.envelope_at(slot));
      pairs.push_back({slot, partner, kernel.reach(order[slot], gap).modes, kernel.reach(order[partner], gap).modes});
    }
  }
  std::ranges::sort(pairs, {}, [](const NearPair& p) { return std::tuple(p.holder, p.holder_modes, p.partner); });
  return pairs;
}

/// A block acts both ways, so an atom's with itself is halved.
template <class Real>
MatrixOf<std::complex<Real>> stored_block(const Indices& order, PairBlocks<Real>& blocks, const NearPair& pair) {
  return Real(pair.holder == pair.partner ? 0.5 : 1) * blocks.between(order[pair.partner], order[pair.holder]);
}

/// Moves the pairs whose block recurs out of the coupling's pairs.
template <class Real>
void take_repeats(const Indices& order, PairBlocks<Real>& blocks, NearCoupling<Real>& coupling) {
  constexpr Index fewest_uses = 4;
  struct Use {
    Index count = 0;
    Index block = -1;
  };
  std::unordered_map<PairKey, Use, PairKeyHash> uses;
  const auto use_of = [&](const NearPair& pair) -> Use& {
    return uses[blocks.key_of(order[pair.partner], order[pair.holder])];
  };
  for (const NearPair& pair : coupling.pairs) ++use_of(pair).count;
  for (const NearPair& pair : std::exchange(coupling.pairs, {})) {
    Use& use = use_of(pair);
    if (use.count < fewest_uses) {
      coupling.pairs.push_back(pair);
      continue;
    }
    if (use.block < 0) {
      use.block = std::ssize(coupling.repeated_blocks);
      coupling.repeated_blocks.push_back(stored_block(order, blocks, pair));
    }
    coupling.repeats.push_back({pair.holder, pair.partner, use.block});
  }
}

}  // namespace

template <class Real>
void add_near_blocks(const SystemRows& rows, const PartnersOf& partners, const PairKernel& kernel, bool with_repeats,
                     PairBlocks<Real>& blocks, NearCoupling<Real>& near) {
  const Indices& order = rows.bases.order;
  near.pairs = list_near_pairs(rows, partners, kernel);
  if (with_repeats) take_repeats(order, blocks, near);
  const std::vector<NearPair>& pairs = near.pairs;
  near.strips.resize(entry_count(pairs));
  Progress progress(rows.world, "near pairs", std::ssize(pairs));
  for (const Strip& strip : strips_of(pairs)) {
    Eigen::Map<MatrixOf<std::complex<Real>>> matrix(near.strips.data() + strip.first_entry, strip.rows, strip.cols);
    for (Index p = strip.pairs.begin, row = 0; p < strip.pairs.end; row += pairs[p++].partner_modes) {
      matrix.middleRows(row, pairs[p].partner_modes) = stored_block(order, blocks, pairs[p]);
      progress.update(p + 1);
    }
  }
}

template void add_near_blocks(const SystemRows&, const PartnersOf&, const PairKernel&, bool, PairBlocks<float>&,
                              NearCoupling<float>&);
template void add_near_blocks(const SystemRows&, const PartnersOf&, const PairKernel&, bool, PairBlocks<double>&,
                              NearCoupling<double>&);

}  // namespace metavie
