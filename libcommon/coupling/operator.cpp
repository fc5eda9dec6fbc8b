#include "coupling/operator.hpp"

#include "platform/balance.hpp"

namespace metavie {

Indices slot_cuts(const AtomBases& bases, const Indices& work, Index ranks) {
  const Orbits orbits(bases);
  Indices cuts = balanced_cuts(work, ranks);
  for (Index& cut : cuts) cut = orbits.whole({0, cut}).end;
  return cuts;
}

Range share_of_slots(const Communicator& world, const AtomBases& bases, const Indices& work) {
  const Indices cuts = slot_cuts(bases, work, world.size());
  return {cuts[world.rank()], cuts[world.rank() + 1]};
}

}  // namespace metavie
