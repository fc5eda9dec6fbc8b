#include "work_counts.hpp"

#include <map>

namespace metavie {
namespace {

/// Of one vector's way up, across and down the tree, but for the leaves' maps.
template <class Real>
Index tree_flops(const Green& green, const NestedCoupling<Real>& coupling) {
  const BoxTree tree(coupling.leaves, std::ssize(coupling.levels));
  std::map<std::tuple<Index, Index, GridPlace>, Index> links;
  Index flops = 0;
  for (const Index which : coupling.far_source_of) flops += 8 * coupling.far_sources[which].size();
  for (Index level = 0; level < tree.levels(); ++level) {
    const auto& boxes = tree.boxes(level);
    for (Index box = 0; box < std::ssize(boxes); ++box) {
      for (const Index far : tree.far_boxes(level, box))
        ++links[{level, green.depends_on_height() ? boxes[far].place[2] : 0,
                 offset_between(boxes[far].place, boxes[box].place)}];
      if (level + 1 < tree.levels())
        flops += 8 * source_components * coupling.levels[level].points * coupling.levels[level + 1].points;
    }
  }
  for (const auto& [level, kernel, row, offset, target, source] : coupling.couplings) {
    const Index columns = 2 * mixed_components(green.mixings()[kernel]).size();
    flops += 4 * links[{level, row, offset}] * columns * (target.size() + source.size());
  }
  return flops;
}

template <class Real>
void add_near_work(const NearCoupling<Real>& near, Index& flops, Index& reals) {
  const auto entries_of = [](const RadialTable<Real>& table) {
    return table.blocks[0].size() + table.blocks[1].size();
  };
  flops += 16 * std::ssize(near.strips);
  for (const RepeatedPair& pair : near.repeats) flops += 16 * near.repeated_blocks[pair.block].size();
  for (const RepeatedPair& pair : near.tabled) flops += 8 * entries_of(near.tables[pair.block]);
  reals += 2 * std::ssize(near.strips);
  for (const auto& block : near.repeated_blocks) reals += 2 * block.size();
  for (const RadialTable<Real>& table : near.tables) reals += 2 * entries_of(table);
}

}  // namespace

// A distance takes 9, the sine and cosine 40, and the amplitude 3. A table's eight numbers take 42 multiply-adds each.
double kernel_flops(const Green& green) {
  return 52 + (green.is_layered() ? 2 * 42 * 8 : 0);
}

Work self_block_work(const Green& green, const SourceMap& atom, Index mirrors) {
  double flops = 0;
  for (const Panel& a : atom.panels) {
    for (const Panel& b : atom.panels) {
      if (a.is_charge != b.is_charge && !green.is_layered()) continue;
      Index couplings = 0;
      for (const Mixing& mixing : green.mixings()) {
        couplings +=
            (mixing.block(a.components().begin, b.components().begin, a.components().size(), b.components().size())
                 .array() != 0)
                .count();
      }
      const Index nodes = a.nodes.rows() * b.nodes.rows();
      flops += kernel_flops(green) * static_cast<double>(nodes) +
               static_cast<double>(4 * b.functions() * (couplings * nodes + a.strengths.size()));
    }
  }
  return {.double_flops = flops / static_cast<double>(Index{2} << mirrors)};
}

template <class Real>
Work product_work(const Communicator& world, const Green& green, const NestedCoupling<Real>& coupling, Index vectors) {
  Index reals = 2 * std::ssize(coupling.leaf_maps), flops = 8 * source_components * std::ssize(coupling.leaf_maps);
  add_near_work(coupling.near, flops, reals);
  if (coupling.grid) {
    add_near_work(coupling.grid->overlap, flops, reals);
    // The stamps' products, which are most of the grid's operations. Its transforms are not counted.
    for (const Index slot : indices_of(coupling.slots))
      flops += 8 * coupling.grid->stamps[coupling.grid->stamp_of[slot]].size();
  }
  if (world.is_root() && !coupling.levels.empty()) {
    flops += tree_flops(green, coupling);
    for (const BoxCoupling<Real>& one : coupling.couplings)
      reals += one.target_factor.size() + one.source_factor.size();
  }
  Work work{.bytes = world.sum(static_cast<double>(reals) * sizeof(Real))};
  (std::is_same_v<Real, float> ? work.single_flops : work.double_flops) =
      world.sum(static_cast<double>(flops * vectors));
  return work;
}

template Work product_work(const Communicator&, const Green&, const NestedCoupling<float>&, Index);
template Work product_work(const Communicator&, const Green&, const NestedCoupling<double>&, Index);

}  // namespace metavie
