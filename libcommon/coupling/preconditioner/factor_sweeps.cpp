#include "coupling/preconditioner/factor_sweeps.hpp"

namespace metavie {
namespace {

/// The slots of the atoms that are this rank's at the last depth.
Indices slots_in_own_boxes(const Communicator& world, const Patches& patches) {
  const Index last = patches.halves.last_depth();
  const Range boxes = Bisection::owned(world, last);
  if (boxes.size() == 0) return {};
  return picked(patches.slots, indices_of({patches.halves.places(last, boxes.begin).begin,
                                           patches.halves.places(last, boxes.end - 1).end}));
}

template <class Numbers>
Numbers both_halves(OwnBoxes<Numbers>& halves, Index box) {
  const Numbers &a = halves[2 * box], &b = halves[2 * box + 1];
  Numbers both(a.rows() + b.rows(), a.cols());
  both.topRows(a.rows()) = a;
  both.bottomRows(b.rows()) = b;
  return both;
}

}  // namespace

template <class Real>
FactorSweeps<Real>::FactorSweeps(const SystemRows& rows, const RecursiveFactor& factor)
    : world_(rows.world),
      factor_(factor),
      by_directions_(factor.directions.size()),
      halo_(rows, rows.model.array, slots_in_own_boxes(rows.world, factor.patches), rows.bases.modes) {
  const Index last = factor.patches.halves.last_depth();
  for (const Index box : indices_of(Bisection::owned(world_, last))) {
    for (const Index place : indices_of(factor.patches.halves.places(last, box))) {
      const Index slot = factor.patches.slots[place];
      by_directions_[factor.directions_of[slot]].push_back({box, place, halo_.offset(slot)});
    }
  }
}

template <class Real>
void FactorSweeps<Real>::sweep(OwnBoxes<Numbers>& atoms, Index columns) const {
  const Index first = factor_.patches.halves.first_depth(), last = std::ssize(factor_.boxes);
  std::vector<OwnBoxes<Numbers>> above;
  for (Index depth = 0; depth < last; ++depth) above.emplace_back(world_, depth, Numbers(0, columns));
  const auto at = [&](Index depth) -> OwnBoxes<Numbers>& { return depth == last ? atoms : above[depth]; };
  const auto for_own_boxes = [&](Index depth, const auto& action) {
    const Range owned = Bisection::owned(world_, depth);
    for (Index box = owned.begin; box < owned.end; ++box) action(box, factor_.boxes[depth][box - owned.begin]);
  };
  for (Index depth = last - 1; depth >= first; --depth) {
    for (const Index half : Bisection::on_borders(world_, depth + 1))
      world_.broadcast(at(depth + 1)[half], Bisection::owner(world_, depth + 1, half));
    for_own_boxes(depth, [&](Index box, const auto& matrices) {
      at(depth)[box] = matrices.up.times(both_halves(at(depth + 1), box));
    });
  }
  // Each box's numbers now turn into its incoming field.
  for (Index depth = first; depth < last; ++depth) {
    OwnBoxes<Numbers>& halves = at(depth + 1);
    for_own_boxes(depth, [&](Index box, const auto& matrices) {
      const Numbers fields =
          matrices.up.transposed_times(at(depth)[box]) + matrices.across.times(both_halves(halves, box));
      halves[2 * box] = fields.topRows(halves[2 * box].rows());
      halves[2 * box + 1] = fields.bottomRows(halves[2 * box + 1].rows());
    });
    for (const Index half : Bisection::on_borders(world_, depth + 1))
      world_.broadcast(halves[half], Bisection::owner(world_, depth, half / 2));
  }
}

template <class Real>
ComplexMatrix FactorSweeps<Real>::apply(const SectorColumns& z) const {
  const Index width = z.values.cols();
  Numbers buffer = halo_.spread(z.values, z.sectors), on_modes, on_directions;
  OwnBoxes<Numbers> atoms(world_, std::ssize(factor_.boxes), Numbers(0, width));
  const auto for_each_batch = [&](const auto& action) {
    for (size_t set = 0; set < by_directions_.size(); ++set) {
      for (const Range some : batches_of(std::ssize(by_directions_[set]), 1 + 128 / width))
        action(factor_.directions[set], std::span(by_directions_[set]).subspan(some.begin, some.size()));
    }
  };
  // The rows of L are orthogonal, so L^T u comes closest to z for this u.
  for_each_batch([&](const auto& directions, std::span<const Member> members) {
    const Numbers& l = directions.from_modes.template cast<std::complex<Real>>();
    on_modes.resize(l.cols(), width * std::ssize(members));
    for (Index i = 0; i < std::ssize(members); ++i)
      on_modes.middleCols(i * width, width) = buffer.middleCols(members[i].offset, l.cols()).adjoint();
    on_directions = l.rowwise().squaredNorm().cwiseInverse().asDiagonal() * Numbers(l * on_modes).conjugate();
    for (Index i = 0; i < std::ssize(members); ++i) {
      atoms[members[i].box] =
          static_cast<Real>(factor_.patches.strengths[members[i].place]) * on_directions.middleCols(i * width, width);
    }
  });
  sweep(atoms, width);
  buffer.setZero();
  for_each_batch([&](const auto& directions, std::span<const Member> members) {
    on_directions.resize(directions.scattering.rows(), width * std::ssize(members));
    for (Index i = 0; i < std::ssize(members); ++i) on_directions.middleCols(i * width, width) = atoms[members[i].box];
    const Numbers &l = directions.from_modes.template cast<std::complex<Real>>(),
                  &t = directions.scattering.template cast<std::complex<Real>>();
    on_modes.noalias() = l.transpose() * Numbers(t * on_directions);
    for (Index i = 0; i < std::ssize(members); ++i) {
      if (factor_.patches.strengths[members[i].place] == 1)
        buffer.middleCols(members[i].offset, on_modes.rows()) = -on_modes.middleCols(i * width, width).transpose();
    }
  });
  ComplexMatrix result = z.values;
  halo_.collect(buffer, result);
  return result;
}

template class FactorSweeps<float>;
template class FactorSweeps<double>;

}  // namespace metavie
