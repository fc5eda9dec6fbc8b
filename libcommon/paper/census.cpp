#include "paper/census.hpp"

#include "platform/balance.hpp"

namespace metavie {
namespace {

/// The real numbers that all boxes of a level share.
template <class Real>
Index shared_reals(const NestedCoupling<Real>& coupling, Index level) {
  Index count = 0;
  for (const auto& sources : coupling.far_sources) count += level == 0 ? sources.size() : 0;
  for (const Matrix& transfer : coupling.levels[level].from_children) count += transfer.size();
  for (const BoxCoupling<Real>& one : coupling.couplings) {
    if (one.level == level) count += one.target_factor.size() + one.source_factor.size();
  }
  return count;
}

/// Each level's numbers go to its far blocks by their sizes; those of a level with none, to the level above.
void add_far_blocks(Census& census, const BoxTree& tree, const Indices& first, const Indices& reals_by_level) {
  double held = 0;
  for (Index level = 0; level < tree.levels(); ++level) {
    const auto& boxes = tree.boxes(level);
    const auto unknowns = [&](Index box) {
      return static_cast<double>(first[boxes[box].slots.end] - first[boxes[box].slots.begin]);
    };
    std::vector<double> sizes;
    for (Index box = 0; box < std::ssize(boxes); ++box) {
      for (const Index far : tree.far_boxes(level, box)) sizes.push_back(unknowns(box) * unknowns(far));
    }
    held += static_cast<double>(reals_by_level[level]) / 2;
    const double total = std::accumulate(sizes.begin(), sizes.end(), 0.0);
    for (const double entries : sizes) census.blocks.push_back({entries, held * entries / total});
    if (!sizes.empty()) held = 0;
  }
}

/// A near pair, with the number of Z's blocks that it stands for, and its share of the complex numbers that are held.
struct NearShare {
  Index holder;
  Index partner;
  Index blocks;
  double held;
};

/// Collective. This rank's.
template <class Real>
std::vector<NearShare> near_shares(const Communicator& world, const AtomBases& bases, const NearCoupling<Real>& near) {
  const Orbits orbits(bases);
  std::vector<NearShare> shares;
  const auto add = [&](Index holder, Index partner, bool is_two_way, double held) {
    const auto images = [&](Index slot) { return orbits.slots(orbits.of(slot)).size(); };
    shares.push_back(
        {holder, partner, images(holder) + (is_two_way && orbits.leads(partner) ? images(partner) : 0), held});
  };
  for (const NearPair& pair : near.pairs)
    add(pair.holder, pair.partner, true, static_cast<double>(pair.holder_modes * pair.partner_modes));
  std::vector<double> uses(near.repeated_blocks.size());
  for (const RepeatedPair& pair : near.repeats) ++uses[pair.block];
  for (const auto& [holder, partner, block] : near.repeats)
    add(holder, partner, true, static_cast<double>(near.repeated_blocks[block].size()) / uses[block]);
  Matrix table_uses = Matrix::Zero(std::ssize(near.tables), 1);
  for (const RepeatedPair& pair : near.tabled) ++table_uses(pair.block);
  world.sum_in_place(table_uses);
  for (const auto& [holder, partner, table] : near.tabled) {
    const auto& [even, odd] = near.tables[table].blocks;
    add(holder, partner, false, static_cast<double>(even.size() + odd.size()) / table_uses(table));
  }
  return shares;
}

template <class Real>
double grid_reals(const Communicator& world, const GridCoupling<Real>& grid) {
  Index count = 2 * grid.kernels.spectrum.size();
  for (const auto& stamp : grid.stamps) count += stamp.size();
  return static_cast<double>(count) + 2 * held_entries(world, grid.overlap);
}

double mutual_entries(const Model& model) {
  double entries = std::pow(model.unknowns(), 2);
  for (Index atom = 0; atom < model.atom_count(); ++atom) entries -= std::pow(model.unknowns_of(atom), 2);
  return entries;
}

double entries_in(const Census& census) {
  double entries = 0;
  for (const Census::Block& block : census.blocks) entries += block.entries;
  return entries;
}

}  // namespace

Census census_of(std::vector<BlockShape> blocks) {
  Census census;
  for (const BlockShape& block : blocks) {
    census.blocks.push_back({static_cast<double>(block.rows * block.cols), static_cast<double>(block.weight())});
    census.bytes += census.blocks.back().held * sizeof(Complex);
  }
  census.loads = [blocks = std::move(blocks)](Index ranks) {
    const Indices owners = least_loaded_owners(weights_of(blocks), ranks);
    Census::Loads loads{Vector::Zero(ranks), Vector::Zero(ranks)};
    for (size_t i = 0; i < blocks.size(); ++i) {
      loads.interactions[owners[i]] += static_cast<double>(blocks[i].targets.size() * blocks[i].sources.size());
      loads.bytes[owners[i]] += static_cast<double>(blocks[i].weight()) * sizeof(Complex);
    }
    return loads;
  };
  return census;
}

Census census_of(const Communicator& world, const Model& /*model*/, const PairwiseOperator& stored) {
  return census_of(world.all_gather(stored.held.shapes));
}

template <class Real>
Census census_of(const Communicator& world, const Model& model, const Operator<Real>& stored) {
  const AtomBases& bases = stored.bases;
  const NestedCoupling<Real>& coupling = stored.coupling;
  const Index atoms = model.atom_count();
  const Indices map_entries = coupling.leaf_map_entries();
  Census census;
  Vector slot_reals = Vector::Zero(atoms);
  for (const auto& [holder, partner, blocks, held] : world.all_gather(near_shares(world, bases, coupling.near))) {
    const Index entries = model.unknowns_of(bases.order[holder]) * model.unknowns_of(bases.order[partner]);
    census.blocks.insert(census.blocks.end(), blocks,
                         {static_cast<double>(entries), held / static_cast<double>(blocks)});
    slot_reals[holder] += 2 * held;
  }
  double shared = 0;
  if (coupling.grid) {
    shared = grid_reals(world, *coupling.grid);
    census.blocks.push_back({mutual_entries(model) - entries_in(census), shared / 2});
  } else if (!map_entries.empty()) {
    Indices reals_by_level;
    for (Index level = 0; level < std::ssize(coupling.levels); ++level)
      reals_by_level.push_back(shared_reals(coupling, level));
    shared = static_cast<double>(offsets_of(reals_by_level).back());
    slot_reals += Eigen::VectorX<Index>::Map(map_entries.data(), atoms).cast<double>();
    reals_by_level[0] += offsets_of(map_entries).back();
    add_far_blocks(census, BoxTree(coupling.leaves, std::ssize(coupling.levels)), model.unknown_offsets(bases.order),
                   reals_by_level);
  }
  census.bytes = (slot_reals.sum() + shared) * sizeof(Real);
  census.loads = [=, work = coupling.work](Index ranks) {
    const Indices cuts = slot_cuts(bases, work, ranks);
    Census::Loads loads{Vector(ranks), Vector(ranks)};
    for (Index rank = 0; rank < ranks; ++rank) {
      const Index count = cuts[rank + 1] - cuts[rank];
      loads.interactions[rank] = static_cast<double>(count * (atoms - 1));
      loads.bytes[rank] = (slot_reals.segment(cuts[rank], count).sum() + shared) * sizeof(Real);
    }
    return loads;
  };
  return census;
}

template Census census_of(const Communicator&, const Model&, const Operator<float>&);
template Census census_of(const Communicator&, const Model&, const Operator<double>&);

}  // namespace metavie
