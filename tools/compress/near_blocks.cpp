#include "near_blocks.hpp"

#include <algorithm>
#include <map>

#include "physics/galerkin.hpp"
#include "platform/log.hpp"

namespace metavie {
namespace {

/// Computes blocks of C, and remembers the first few thousand, since a lattice repeats the same pair all over.
class PairBlocks {
 public:
  PairBlocks(const Model& model, const std::vector<KindModes>& kinds) : model_(model), kinds_(kinds) {}

  const ComplexMatrix& between(const Atom& test, const Atom& source) {
    const Vec3 offset = ((test.position - source.position) / model_.array.shape_of(test).radius * 1e9).array().round();
    const Key key{test.kind, source.kind, test.angle, source.angle, offset.x(), offset.y(), offset.z()};
    if (const auto found = remembered_.find(key); found != remembered_.end()) return found->second;
    ComplexMatrix& block = remembered_entries_ < most_remembered_entries ? remembered_[key] : latest_;
    block = compute(test, source);
    remembered_entries_ += block.size();
    return block;
  }

 private:
  using Key = std::tuple<Index, Index, double, double, double, double, double>;
  static constexpr Index most_remembered_entries = 2'000'000;

  [[nodiscard]] ComplexMatrix compute(const Atom& test, const Atom& source) const {
    const double gap = model_.array.gap(test, source);
    const KindModes &test_kind = kinds_[test.kind], &source_kind = kinds_[source.kind];
    const Reach &rows = test_kind.across(gap), &cols = source_kind.across(gap);
    if (rows.skeleton.points.rows() > 0 && cols.skeleton.points.rows() > 0) {
      return skeleton_interaction(*model_.green, place(rows.skeleton, test), place(cols.skeleton, source));
    }
    ComplexMatrix full = mutual_interaction(*model_.green, model_.sources_of(test), model_.sources_of(source),
                                            model_.kinds[test.kind].quadrature_tolerance);
    if (test_kind.currents.size() == 0) return full;
    return projected(test_kind.currents.leftCols(rows.modes), full, source_kind.currents.leftCols(cols.modes));
  }

  const Model& model_;
  const std::vector<KindModes>& kinds_;
  std::map<Key, ComplexMatrix> remembered_;
  Index remembered_entries_ = 0;
  ComplexMatrix latest_;
};

bool holds_pair(Index slot, Index partner) {
  return slot != partner && (slot < partner) == ((slot + partner) % 2 == 0);
}

}  // namespace

Indices near_counts(const BoxTree& tree) {
  const auto& leaves = tree.boxes(0);
  Indices counts;
  for (Index leaf = 0; leaf < std::ssize(leaves); ++leaf) {
    Index count = 0;
    for (const Index other : tree.near_boxes(0, leaf)) count += leaves[other].slots.size();
    counts.insert(counts.end(), leaves[leaf].slots.size(), count);
  }
  return counts;
}

std::vector<NearPair> list_near_pairs(const Array& array, const std::vector<KindModes>& kinds, const BoxTree& tree,
                                      Range slots) {
  const auto& leaves = tree.boxes(0);
  std::vector<NearPair> pairs;
  const auto add_pairs = [&](Index slot, Range partners) {
    for (Index partner = partners.begin; partner < partners.end; ++partner) {
      if (!holds_pair(slot, partner)) continue;
      const Atom &a = array.atoms[tree.order()[slot]], &b = array.atoms[tree.order()[partner]];
      const double gap = array.gap(b, a);
      pairs.push_back({slot, partner, kinds[a.kind].across(gap).modes, kinds[b.kind].across(gap).modes});
    }
  };
  for (Index leaf = 0; leaf < std::ssize(leaves); ++leaf) {
    const Range mine{std::max(slots.begin, leaves[leaf].slots.begin), std::min(slots.end, leaves[leaf].slots.end)};
    if (mine.size() <= 0) continue;
    for (const Index other : tree.near_boxes(0, leaf)) {
      for (Index slot = mine.begin; slot < mine.end; ++slot) add_pairs(slot, leaves[other].slots);
    }
  }
  std::ranges::sort(pairs, {}, [](const NearPair& p) { return std::tuple(p.holder, p.holder_modes, p.partner); });
  return pairs;
}

template <class Real>
std::vector<std::complex<Real>> fill_strips(const Communicator& world, const Model& model,
                                            const std::vector<KindModes>& kinds, const Indices& order,
                                            const std::vector<NearPair>& pairs) {
  std::vector<std::complex<Real>> entries(entry_count(pairs));
  PairBlocks blocks(model, kinds);
  Progress progress(world, "near pairs", std::ssize(pairs));
  for (const Strip& strip : strips_of(pairs)) {
    Eigen::Map<MatrixOf<std::complex<Real>>> matrix(entries.data() + strip.first_entry, strip.rows, strip.cols);
    Index row = 0;
    for (Index p = strip.pairs.begin; p < strip.pairs.end; row += pairs[p++].partner_modes) {
      const Atom &holder = model.array.atoms[order[pairs[p].holder]],
                 &partner = model.array.atoms[order[pairs[p].partner]];
      matrix.middleRows(row, pairs[p].partner_modes) = blocks.between(partner, holder).cast<std::complex<Real>>();
      progress.update(p + 1);
    }
  }
  return entries;
}

template std::vector<std::complex<float>> fill_strips<float>(const Communicator&, const Model&,
                                                             const std::vector<KindModes>&, const Indices&,
                                                             const std::vector<NearPair>&);
template std::vector<Complex> fill_strips<double>(const Communicator&, const Model&, const std::vector<KindModes>&,
                                                  const Indices&, const std::vector<NearPair>&);

}  // namespace metavie
