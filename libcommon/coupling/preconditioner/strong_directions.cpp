#include "coupling/preconditioner/strong_directions.hpp"

#include "geometry/neighbours.hpp"

namespace metavie {
namespace {

/// Sizes within this share count as equal. On lenses of titania pillars that costs no iteration.
constexpr double size_step = 0.005;

/// By power iteration, to a few per cent.
double largest_singular_value(const ComplexMatrix& block) {
  ComplexVector x = block.colwise().norm().transpose().cast<Complex>();
  for (Index i = 0; i < x.size(); ++i) x[i] *= std::polar(1.0, static_cast<double>(i * i));
  for (int step = 0; step < 30; ++step) x = block.adjoint() * (block * x.normalized());
  return std::sqrt(x.norm());
}

/// For each family, the norm of the block across its narrowest gap, with its own modes on both sides of it.
ByFamily<double> strongest_couplings(const Communicator& world, const Model& model, const ExactBlock& blocks) {
  const Array& array = model.envelopes;
  const std::vector<Neighbour> nearest = nearest_neighbours(array);
  ByFamily<Index> closest(model.families.count(), -1);
  for (Index i = 0; i < std::ssize(nearest); ++i) {
    Index& best = closest[model.family_of_atom[i]];
    if (best < 0 || nearest[i].gap < nearest[best].gap) best = i;
  }
  ByFamily<double> norms(closest.count());
  for (const FamilyId id : norms.ids()) {
    if (world.owner_of(static_cast<Index>(id)) != world.rank()) continue;
    norms[id] = largest_singular_value(blocks(closest[id], nearest[closest[id]].atom));
  }
  for (const FamilyId id : norms.ids()) norms[id] = world.max(norms[id]);
  return norms;
}

RecursiveFactor::Directions directions_of(const BlockDiagonal& scattering, Index modes, double cut) {
  std::vector<std::pair<ComplexMatrix, Vector>> singular;
  double largest = 0;
  for (const ComplexMatrix& block : scattering.blocks) {
    // No singular value exceeds this norm, and most classes have none that matters.
    singular.push_back(block.norm() < std::min(cut, 0.7 * largest) ? std::pair<ComplexMatrix, Vector>()
                                                                   : left_singular_vectors(block));
    if (singular.back().second.size() > 0) largest = std::max(largest, singular.back().second[0]);
  }
  RecursiveFactor::Directions found{SingleMatrix(0, modes), {}};
  for (size_t c = 0; c < singular.size(); ++c) {
    const auto& [vectors, values] = singular[c];
    const Index count = (values.array() >= std::min(cut, 0.7 * largest)).count();
    if (count == 0) continue;
    const Vector roots = values.head(count).cwiseSqrt();
    const ComplexMatrix inward = vectors.leftCols(count).conjugate() * roots.cwiseInverse().asDiagonal();
    const ComplexMatrix unitary = inward.transpose() * scattering.blocks[c] * inward;
    for (const Range copy : batches_of(std::ssize(scattering.classes[c]), vectors.rows())) {
      const Index before = found.from_modes.rows();
      found.from_modes.conservativeResizeLike(SingleMatrix::Zero(before + count, modes));
      found.scattering.conservativeResizeLike(SingleMatrix::Zero(before + count, before + count));
      found.from_modes.bottomRows(count)(Eigen::all, picked(scattering.classes[c], indices_of(copy))) =
          (vectors.leftCols(count) * roots.asDiagonal()).transpose().cast<SingleComplex>();
      found.scattering.bottomRightCorner(count, count) = ((unitary + unitary.transpose()) / 2).cast<SingleComplex>();
    }
  }
  return found;
}

}  // namespace

StrongDirections find_strong_directions(const Communicator& world, const Model& model, const Responses& responses,
                                        const AtomBases& bases, const ExactBlock& blocks, double least_gain) {
  StrongDirections found;
  const ByFamily<double> couplings = strongest_couplings(world, model, blocks);
  std::map<std::tuple<FamilyId, Index, std::array<double, size_count>>, Index> known;
  for (size_t slot = 0; slot < bases.order.size(); ++slot) {
    const Index atom = bases.order[slot], modes = bases.modes[slot];
    const FamilyId id = model.family_of_atom[atom];
    const Sizes& sizes = model.sizes_of(atom);
    std::array<double, size_count> steps{};
    Sizes::Map(steps.data()) =
        (sizes > 0).select(((sizes / model.families[id].anchors.high()).log() / size_step).round(), 0);
    const auto [entry, is_new] = known.try_emplace({id, modes, steps}, std::ssize(known));
    found.set_of_slot.push_back(entry->second);
    if (!is_new) continue;
    found.family_of_set.push_back(id);
    found.sets.emplace_back();
    if (world.owner_of(entry->second) == world.rank())
      found.sets.back() = directions_of(responses[id].scattering(sizes, modes), modes, least_gain / couplings[id]);
  }
  for (Index set = 0; set < std::ssize(found.sets); ++set) {
    world.broadcast(found.sets[set].from_modes, world.owner_of(set));
    world.broadcast(found.sets[set].scattering, world.owner_of(set));
  }
  return found;
}

}  // namespace metavie
