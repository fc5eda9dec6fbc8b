#include "shared_modes.hpp"

namespace metavie {

void share_modes(const Communicator& world, std::vector<KindModes>& kinds) {
  for (Index kind = 0; kind < std::ssize(kinds); ++kind) {
    KindModes& modes = kinds[kind];
    const int owner = world.owner_of(kind);
    world.broadcast(modes.currents, owner);
    Matrix importance = modes.importance;
    world.broadcast(importance, owner);
    modes.importance = importance;
    std::vector<double> gaps;
    Indices counts;
    for (const Reach& reach : modes.reaches) {
      gaps.push_back(reach.gap);
      counts.push_back(reach.modes);
    }
    world.broadcast(gaps, owner);
    world.broadcast(counts, owner);
    modes.reaches.resize(gaps.size());
    for (size_t rung = 0; rung < gaps.size(); ++rung) modes.reaches[rung] = {gaps[rung], counts[rung], {}};
  }
}

void fit_reaches(const Communicator& world, const Model& model, std::vector<KindModes>& kinds, double tolerance) {
  std::vector<Skeleton*> fitted;
  for (Index kind = 0; kind < std::ssize(kinds); ++kind) {
    const Atom atom{kind};
    const Shape& shape = model.array.shape_of(atom);
    for (Reach& reach : kinds[kind].reaches) {
      if (!skeleton_can_reach(shape, reach.gap, tolerance)) continue;
      if (world.owner_of(std::ssize(fitted)) == world.rank()) {
        const SourceMap modes = combine(model.sources_of(atom), kinds[kind].currents.leftCols(reach.modes));
        reach.skeleton = fit_skeleton(model.green_of(kind), shape, modes, kinds[kind].importance.head(reach.modes),
                                      reach.gap, tolerance);
      }
      fitted.push_back(&reach.skeleton);
    }
  }
  for (Index job = 0; job < std::ssize(fitted); ++job) share_skeleton(world, *fitted[job], world.owner_of(job));
}

}  // namespace metavie
