#include "paper/pairwise_system.hpp"

namespace metavie {

// A rank's blocks lie all over the matrix, so it takes the whole vector and adds to the whole result.
System pairwise_system(const Communicator& world, const Model& model, const Responses& responses,
                       const PairwiseOperator& stored) {
  const auto couple = [world, &stored, first = offsets_of(stored.bases.modes)](const SectorColumns& y) {
    const ComplexMatrix& mine = y.values;
    const ComplexMatrix x = world.all_rows(mine);
    ComplexMatrix sum = ComplexMatrix::Zero(x.rows(), x.cols());
    const Complex* next = stored.held.factors.data();
    for (const BlockShape& block : stored.held.shapes) {
      const Eigen::Map<const ComplexMatrix> q(next, block.rows, block.rank);
      const Eigen::Map<const ComplexMatrix> r_transposed(next + q.size(), block.cols, block.rank);
      sum.middleRows(first[block.targets.begin], block.rows).noalias() +=
          q * (r_transposed.transpose() * x.middleRows(first[block.sources.begin], block.cols));
      next += block.weight();
    }
    world.sum_in_place(sum);
    return ComplexMatrix(sum.middleRows(first[stored.slots.begin], mine.rows()));
  };
  return {world, model, responses, stored.bases, stored.slots, couple};
}

}  // namespace metavie
