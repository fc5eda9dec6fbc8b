#include "coupling/far/tree_coupling.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <map>

#include "coupling/far/level_skeletons.hpp"
#include "platform/log.hpp"

namespace metavie {
namespace {

template <class Real>
void add_leaf_maps(const Model& model, const Responses& responses, const TreePlan& plan, const BoxTree& tree,
                   const LeafInterpolation& onto_leaf, NestedCoupling<Real>& coupling) {
  const Array& array = model.envelopes;
  const auto far_skeleton = [&](Index atom) -> const Skeleton& {
    return reach_of(model, responses, atom, std::max(plan.far_gap(), array.gaps[atom])).skeleton;
  };
  std::map<const Skeleton*, Index> places;
  for (const Index atom : tree.order()) {
    const auto [entry, is_new] = places.try_emplace(&far_skeleton(atom), std::ssize(places));
    if (is_new) coupling.far_sources.push_back(entry->first->by_function().template cast<Real>());
    coupling.far_source_of.push_back(entry->second);
  }
  const Indices first = offsets_of(coupling.leaf_map_entries());
  coupling.leaf_maps.reserve(first[coupling.slots.end] - first[coupling.slots.begin]);
  for (const Index slot : indices_of(coupling.slots)) {
    const Index index = tree.order()[slot];
    Atom atom = array.atoms[index];
    atom.position -= plan.corner(0, coupling.leaves[index]);
    const Matrix map = onto_leaf.weights(place(far_skeleton(index).points, atom));
    coupling.leaf_maps.insert(coupling.leaf_maps.end(), map.data(), map.data() + map.size());
  }
}

}  // namespace

TreeOptions within_reach(TreeOptions options, const Model& model, const Responses& responses) {
  for (const FamilyId id : model.families.ids()) {
    const std::vector<Reach>& reaches = responses[id].reaches;
    const auto first =
        std::ranges::find_if(reaches, [](const Reach& reach) { return reach.skeleton.points.rows() > 0; });
    if (first != reaches.begin()) options.least_far_gap = std::max(options.least_far_gap, first->gap);
  }
  return options;
}

PartnersOf partners_in_tree(const BoxTree& tree) {
  return [&tree](Index slot) {
    const auto& leaves = tree.boxes(0);
    const auto own = std::ranges::upper_bound(leaves, slot, {}, [](const BoxTree::Box& box) { return box.slots.end; });
    Indices partners;
    for (const Index other : tree.near_boxes(0, own - leaves.begin()))
      std::ranges::copy(indices_of(leaves[other].slots), std::back_inserter(partners));
    std::erase(partners, slot);
    return partners;
  };
}

template <class Real>
void add_tree(const Communicator& world, const Model& model, const Responses& responses, const TreePlan& plan,
              const BoxTree& tree, double tolerance, NestedCoupling<Real>& coupling) {
  const Medium& medium = *model.green;
  LevelSkeletons skeletons = choose_level_skeletons(world, medium, plan, tree, tolerance);
  coupling.couplings = couple_boxes<Real>(world, medium, plan, tree, skeletons, tolerance);
  coupling.levels = std::move(skeletons.levels);
  add_leaf_maps(model, responses, plan, tree, LeafInterpolation(medium, plan, skeletons.points[0], tolerance),
                coupling);

  Indices points;
  for (const TreeLevel& level : coupling.levels) points.push_back(level.points);
  report(world, fmt::format("{} leaves; skeletons of {} points", tree.boxes(0).size(), fmt::join(points, ", ")));
}

template void add_tree(const Communicator&, const Model&, const Responses&, const TreePlan&, const BoxTree&, double,
                       NestedCoupling<float>&);
template void add_tree(const Communicator&, const Model&, const Responses&, const TreePlan&, const BoxTree&, double,
                       NestedCoupling<double>&);

}  // namespace metavie
