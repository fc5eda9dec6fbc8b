#include "atoms/families/grouping.hpp"

#include <map>
#include <set>
#include "atoms/families/expected_cost.hpp"
#include "atoms/families/splitting.hpp"
#include "geometry/built_in_mesh.hpp"
#include "geometry/neighbours.hpp"

namespace metavie {
namespace {

/// With no more angles than this, a lattice's near blocks are few anyway.
constexpr size_t most_fixed_angles = 3;
/// Each listed size is a sample in the search for modes.
constexpr double most_listed_sizes = 30;

Index kind_of(const GroupingInput& input, Index atom) {
  return input.array.atoms[atom].kind;
}

/// Each kind of a group as a group of its own.
void add_kinds(std::vector<Group>& groups, const Array& array, const Indices& atoms, Carrier carrier) {
  std::map<Index, Indices> by_kind;
  for (const Index atom : atoms) by_kind[array.atoms[atom].kind].push_back(atom);
  for (auto& [kind, members] : by_kind) groups.push_back({std::move(members), carrier});
}

bool has_one_kind(const GroupingInput& input, const Group& group) {
  return std::ranges::all_of(group.atoms,
                             [&](Index atom) { return kind_of(input, atom) == kind_of(input, group.atoms.front()); });
}

bool turns_freely(const Array& array, const Indices& atoms) {
  std::set<double> angles;
  for (const Index atom : atoms) angles.insert(array.atoms[atom].angle);
  return angles.size() > most_fixed_angles;
}

Carrier fixed_carrier(const Shape& shape) {
  if (!has_free_sizes(shape)) return Carrier::unknowns;
  return is_round(shape) ? Carrier::rings : Carrier::mirrors;
}

std::vector<Group> pools_of(const GroupingInput& input) {
  std::map<Index, Indices> by_pool;
  for (Index atom = 0; atom < std::ssize(input.array.atoms); ++atom)
    by_pool[input.pool_of_kind[kind_of(input, atom)]].push_back(atom);
  const bool in_rows = input.array.stands_in_rows();
  std::vector<Group> pools;
  for (auto& [pool, atoms] : by_pool) {
    const Carrier carrier = input.will_turn || (in_rows && turns_freely(input.array, atoms))
                                ? Carrier::rings
                                : fixed_carrier(input.array.shape_of(input.array.atoms[atoms.front()]));
    pools.push_back({std::move(atoms), carrier});
  }
  return pools;
}

/// Each atom in an envelope of its own size.
Array tight_envelopes(const GroupingInput& input, const std::vector<Group>& pools) {
  const Array& array = input.array;
  Array tight{{}, {}, {}, array.atoms, {}, array.scenes};
  tight.shapes.resize(array.kinds.size());
  for (Index kind = 0; kind < std::ssize(array.kinds); ++kind) tight.kinds.push_back({kind});
  for (const auto& [atoms, carrier] : pools) {
    for (const Index i : atoms) {
      Atom& atom = tight.atoms[i];
      const Shape& shape = array.shape_of(atom);
      const bool is_swept = carrier == Carrier::rings && !is_round(shape);
      if (tight.shapes[atom.kind].volume == 0) tight.shapes[atom.kind] = is_swept ? swept(shape) : filled(shape);
      if (is_swept || std::holds_alternative<Ellipsoid>(shape.solid)) atom.position.z() += shape.low.z();
    }
  }
  return tight;
}

/// Takes out of a group the atoms whose envelopes are too close to another for its carrier.
Indices take_unreachable(const GroupingInput& input, const Array& envelopes, const std::vector<Neighbour>& nearest,
                         Group& group) {
  Indices taken;
  std::erase_if(group.atoms, [&](Index atom) {
    const Shape& envelope = envelopes.shape_of(envelopes.atoms[atom]);
    const double gap = nearest[atom].gap;
    if (group.carrier == Carrier::unknowns ||
        orbits_can_reach(input.wavenumber, envelope, closeness_of(envelope, {gap, input.smallest_balls[atom]}, gap),
                         input.budget.skeletons()))
      return false;
    taken.push_back(atom);
    return true;
  });
  return taken;
}

/// Turned atoms whose circles leave too little room keep their own outlines. Returns whether any pool does.
bool stop_sweeping(const GroupingInput& input, const Array& tight, const std::vector<Neighbour>& nearest,
                   std::vector<Group>& pools) {
  bool changed = false;
  for (Group& pool : pools) {
    const Carrier fixed = fixed_carrier(input.array.shape_of(input.array.atoms[pool.atoms.front()]));
    Group trial = pool;
    if (pool.carrier == fixed || 10 * take_unreachable(input, tight, nearest, trial).size() <= pool.atoms.size())
      continue;
    pool.carrier = fixed;
    changed = true;
  }
  return changed;
}

/// Points are worth their fit only where they spare work: for several sizes, many angles or harmonics.
void settle_carrier(const GroupingInput& input, Group& group) {
  const Atom& first = input.array.atoms[group.atoms.front()];
  const bool is_swept = group.carrier == Carrier::rings && !is_round(input.array.shape_of(first));
  if (!is_swept && !input.may_revolve[first.kind] && has_one_kind(input, group) && !input.has_span(first.kind))
    group.carrier = Carrier::unknowns;
}

/// An atom that its family's envelope crowds gets one of its own size, and failing that goes on its unknowns.
std::vector<Group> with_room(const GroupingInput& input, std::vector<Group> groups) {
  for (bool changed = true; std::exchange(changed, false);) {
    for (Group& group : groups) settle_carrier(input, group);
    const Array envelopes = as_envelopes(input, groups);
    const std::vector<Neighbour> nearest = nearest_neighbours(envelopes);
    for (Group& group : std::exchange(groups, {})) {
      const Carrier next = has_one_kind(input, group) ? Carrier::unknowns : group.carrier;
      const Indices taken = take_unreachable(input, envelopes, nearest, group);
      changed |= !taken.empty();
      if (!group.atoms.empty()) groups.push_back(std::move(group));
      add_kinds(groups, input.array, taken, next);
    }
  }
  return groups;
}

}  // namespace

Family outline_of(const GroupingInput& input, const Group& group) {
  std::set<Index> kinds;
  for (const Index atom : group.atoms) kinds.insert(kind_of(input, atom));
  std::vector<Sizes> sizes;
  double lowest = std::numeric_limits<double>::infinity();
  for (const Index kind : kinds) {
    if (input.has_span(kind)) sizes.push_back(input.least_sizes[kind]);
    sizes.push_back(input.sizes[kind]);
    lowest = std::min(lowest, sizes.back()[clearance_axis] - input.array.shape_of({kind}).low.z());
  }
  Family family;
  family.pattern = input.array.shape_of({*kinds.begin()});
  family.carrier = group.carrier;
  family.anchors = SizeGrid::listed(sizes);
  const Sizes low = family.anchors.low(), high = family.anchors.high();
  const bool has_span = sizes.size() > kinds.size();
  // The envelope of a ball that grows about its centre must stay where it is.
  family.rests = input.is_layered && std::holds_alternative<Ball>(family.pattern.solid) && low[0] < high[0] &&
                 (has_span ? high[clearance_axis] == 0 : lowest < 1.1 * high[0]);
  const double anchors = expected_anchors(family.member(high), low, high, 1e9 * family.pattern.radius, input.budget);
  if (has_span || static_cast<double>(sizes.size()) > std::min(anchors, most_listed_sizes)) {
    family.anchors = SizeGrid::over(low, high);
  } else {
    // The hardest comes first, as its order serves all.
    std::ranges::sort(sizes, {}, [&](const Sizes& own) {
      return std::tuple(-family.member(own).volume, own[clearance_axis], own[0], own[1]);
    });
    family.anchors = SizeGrid::listed(sizes);
  }
  return family;
}

Array as_envelopes(const GroupingInput& input, const std::vector<Group>& groups) {
  ByFamily<Family> outlines;
  std::vector<FamilyId> family_of_atom(input.array.atoms.size());
  for (const Group& group : groups) {
    const FamilyId id = outlines.add(outline_of(input, group));
    for (const Index atom : group.atoms) family_of_atom[atom] = id;
  }
  return as_envelopes(input.array, input.sizes, outlines, family_of_atom);
}

std::vector<Group> group_atoms(const GroupingInput& input) {
  std::vector<Group> pools = pools_of(input), groups;
  Array tight = tight_envelopes(input, pools);
  std::vector<Neighbour> nearest = nearest_neighbours(tight);
  if (stop_sweeping(input, tight, nearest, pools)) {
    tight = tight_envelopes(input, pools);
    nearest = nearest_neighbours(tight);
  }
  for (Group& pool : pools) {
    add_kinds(groups, input.array, take_unreachable(input, tight, nearest, pool), Carrier::unknowns);
    if (!pool.atoms.empty()) std::ranges::move(split_by_cost(input, tight, nearest, pool), std::back_inserter(groups));
  }
  return with_room(input, std::move(groups));
}

std::vector<Group> group_by_kind(const Array& array) {
  std::vector<Group> groups;
  add_kinds(groups, array, indices_of({0, std::ssize(array.atoms)}), Carrier::unknowns);
  return groups;
}

}  // namespace metavie
