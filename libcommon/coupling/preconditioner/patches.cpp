#include "coupling/preconditioner/patches.hpp"

#include <algorithm>

namespace metavie {
namespace {

/// What an atom at the end of the overlap would keep of its T.
constexpr double strength_at_rim = 0.3;

struct PatchMember {
  Index slot;
  Vec3 centre;
  double strength = 1;
};

void sort_along_longest_side(std::span<PatchMember> members) {
  Bounds bounds;
  for (const PatchMember& member : members) bounds.extend(member.centre);
  Index axis = 0;
  bounds.sizes().maxCoeff(&axis);
  // On a lattice, the row that a cut falls in is then parted at one place.
  std::ranges::sort(members, {}, [axis](const PatchMember& one) {
    return std::tuple(one.centre[axis], one.centre[(axis + 1) % 3], one.centre[(axis + 2) % 3]);
  });
}

void bisect(std::vector<PatchMember>& members, const Bisection& halves, Index end_depth) {
  for (Index depth = halves.first_depth(); depth < end_depth; ++depth) {
    for (Index box = 0; box < Index{1} << depth; ++box) {
      const Range places = halves.places(depth, box);
      if (places.size() > 1) sort_along_longest_side(std::span(members).subspan(places.begin, places.size()));
    }
  }
}

BoundsTree tree_of(std::span<const PatchMember> members) {
  std::vector<Bounds> places;
  for (const PatchMember& member : members) places.emplace_back(member.centre);
  return BoundsTree(places, 4);
}

void add_overlap(std::vector<PatchMember>& members, std::span<const PatchMember> core,
                 const std::vector<PatchMember>& all, const BoundsTree& tree_of_all, double reach) {
  const BoundsTree tree = tree_of(core);
  const auto visit = [&](Index slot) {
    const Vec3& centre = all[slot].centre;
    double distance = reach;
    tree.minimise([&](const Bounds& box) { return box.exteriorDistance(centre); }, distance,
                  [&](Index i) { distance = std::min(distance, (core[i].centre - centre).norm()); });
    // Two atoms may have one centre, as a ring and what it holds do.
    if (distance == reach || (distance == 0 && std::ranges::count(core, slot, &PatchMember::slot) > 0)) return;
    members.push_back({slot, centre, 0.999 - (1 - strength_at_rim) * std::pow(distance / reach, 2)});
  };
  tree_of_all.select([&](const Bounds& box) { return box.exteriorDistance(tree.node(0).bounds) < reach; }, visit);
}

}  // namespace

Patches choose_patches(const Array& envelopes, const AtomBases& bases, Index most_core) {
  std::vector<PatchMember> all, leaders, members;
  for (const Index atom : bases.order) all.push_back({std::ssize(all), envelopes.centre_of(envelopes.atoms[atom])});
  for (const Index slot : Orbits(bases).leaders_in({0, std::ssize(all)})) leaders.push_back(all[slot]);
  const Bisection cores{{0, std::ssize(leaders)}};
  const auto depth = static_cast<Index>(std::bit_width((leaders.size() - 1) / most_core));
  bisect(leaders, cores, depth);

  const BoundsTree tree = tree_of(all);
  const double reach = overlap_spacings * envelopes.usual_spacing();
  Patches patches{{{0}}, {}, {}};
  for (Index patch = 0; patch < Index{1} << depth; ++patch) {
    const auto core = std::span(leaders).subspan(cores.places(depth, patch).begin, cores.places(depth, patch).size());
    members.insert(members.end(), core.begin(), core.end());
    if (core.size() < all.size()) add_overlap(members, core, all, tree, reach);
    patches.halves.starts.push_back(std::ssize(members));
  }
  bisect(members, patches.halves, patches.halves.last_depth());
  for (const PatchMember& member : members) {
    patches.slots.push_back(member.slot);
    patches.strengths.push_back(member.strength);
  }
  return patches;
}

}  // namespace metavie
