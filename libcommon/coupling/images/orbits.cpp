#include "coupling/images/orbits.hpp"

namespace metavie {
namespace {

Indices orbit_of(const LayoutSymmetry& symmetry, Index leader) {
  Indices atoms;
  for (Index map = 0; map < symmetry.size(); ++map) {
    if (std::ranges::count(atoms, symmetry.image(leader, map)) == 0) atoms.push_back(symmetry.image(leader, map));
  }
  return atoms;
}

}  // namespace

Indices order_by_orbits(const LayoutSymmetry& symmetry, const Indices& leaders) {
  Indices order;
  for (const Index leader : leaders) std::ranges::copy(orbit_of(symmetry, leader), std::back_inserter(order));
  return order;
}

Orbits::Orbits(const AtomBases& bases) : bases_(bases), first_{0} {
  while (first_.back() < bases.owned_slots())
    first_.push_back(first_.back() + std::ssize(orbit_of(bases.symmetry, bases.order[first_.back()])));
}

Index Orbits::map_to(Index slot) const {
  if (slot >= first_.back()) return 0;
  const Index leader = bases_.order[first_[of(slot)]];
  Index map = 0;
  while (bases_.symmetry.image(leader, map) != bases_.order[slot]) ++map;
  return map;
}

Range Orbits::led_from(Range slots) const {
  const auto first_from = [&](Index slot) {
    return std::ranges::lower_bound(first_, std::min(slot, first_.back())) - first_.begin();
  };
  return {first_from(slots.begin), first_from(slots.end)};
}

}  // namespace metavie
