#include "atoms/families/anchors.hpp"

#include "atoms/families/expected_cost.hpp"
#include "platform/log.hpp"

namespace metavie {
namespace {

/// Past this, what is left counts as the family's error.
constexpr Index most_anchors = 400, highest_anchor_degree = 24;
/// With the new anchors, what is left is several times less than the error of predicting them.
constexpr double left_after_degree = 0.25;

class AnchorSearch {
 public:
  AnchorSearch(const Communicator& team, Settled first, const Green& green, const ErrorBudget& budget)
      : team_(team),
        green_(green),
        budget_(budget),
        found_{std::move(first.family), std::move(first.self_block.blocks)} {
    for (ComplexMatrix& block : found_.blocks) block.resize(block.size(), 1);
  }

  AnchoredFamily run() && {
    Family& family = found_.family;
    SizeGrid& grid = family.anchors;
    if (grid.is_listed()) {
      add({1, grid.count()}, nullptr);
      return std::move(found_);
    }
    // A narrow range meets any tolerance of the lone atom at once, which an array's sharp resonance may not forgive.
    const Index refined = (family.refinement.mesh < 1 ? 1 : 0) + (family.refinement.mesh < 0.5 ? 1 : 0);
    const Index least_degree = std::clamp<Index>(
        near_field_degree(family.member(grid.high()), grid.spread(), family.crowding.source_distance, budget_),
        2 + refined, highest_anchor_degree);
    double left = 1;
    while (left > budget_.anchors() && grid.count() < most_anchors && grid.degree() < highest_anchor_degree) {
      const SizeGrid before = grid;
      const Range added = grid.raise_degree();
      const double miss = add(added, grid.degree() >= least_degree ? &before : nullptr);
      if (grid.degree() >= least_degree) left = left_after_degree * miss;
    }
    family.mesh_error += left;
    return std::move(found_);
  }

 private:
  /// Returns how far the anchors `before` miss the response of a few of them, from all over the degree.
  double add(Range anchors, const SizeGrid* before) {
    const Family& family = found_.family;
    for (ComplexMatrix& blocks : found_.blocks) blocks.conservativeResize(Eigen::NoChange, anchors.end);
    double miss = 0;
    for (const Index anchor : indices_of(anchors)) {
      const Sizes sizes = family.anchors.node(anchor);
      const LoneAtom atom = lone_atom(family, green_, sizes, budget_.quadrature());
      const std::unique_ptr<Body> body = family.body(sizes, green_.wavenumber());
      const BlockDiagonal block = body->self_block(team_, atom.green, family.inverse_susceptibility, atom.tolerance);
      for (size_t c = 0; c < block.blocks.size(); ++c) found_.blocks[c].col(anchor) = block.blocks[c].reshaped();
      progress_.update(anchor + 1);
      const Index place = anchor - anchors.begin;
      if (before == nullptr || (place % (anchors.size() / 3 + 1) != 0 && anchor + 1 < anchors.end)) continue;
      BlockDiagonal guess{block.classes, {}};
      for (const ComplexMatrix& blocks : found_.blocks) guess.blocks.push_back(blended(blocks, before->weights(sizes)));
      miss = std::max(miss, work_change(team_, atom.green, *body, block, guess));
    }
    return miss;
  }

  const Communicator& team_;
  const Green& green_;
  const ErrorBudget& budget_;
  AnchoredFamily found_;
  Progress progress_{team_, "anchors", 0};
};

}  // namespace

AnchoredFamily add_anchors(const Communicator& team, Settled first, const Green& green, const ErrorBudget& budget) {
  AnchoredFamily found = AnchorSearch(team, std::move(first), green, budget).run();
  Family& family = found.family;
  // A small atom's share of loss goes as its volume.
  if (family.loss_ratio < ordinary_loss)
    family.loss_ratio *=
        filled(family.member(family.anchors.low())).volume / filled(family.member(family.anchors.node(0))).volume;
  return found;
}

}  // namespace metavie
