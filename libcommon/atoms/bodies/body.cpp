#include "atoms/bodies/body.hpp"

#include "platform/distributed_matrix.hpp"

namespace metavie {

Indices up_to_order(const Indices& orders, Index highest) {
  Indices functions = indices_of({0, std::ssize(orders)});
  std::erase_if(functions, [&](Index i) { return orders[i] > highest; });
  return functions;
}

ComplexMatrix solve_in_team(const Communicator& team, const BlockDiagonal& matrix, const ComplexMatrix& right_sides) {
  if (matrix.blocks.size() == 1) {
    DistributedMatrix shared(team, matrix.size());
    shared.set_block(0, 0, matrix.blocks[0]);
    return std::move(shared).solve(right_sides);
  }
  ComplexMatrix solved = ComplexMatrix::Zero(right_sides.rows(), right_sides.cols());
  for (Index c = team.rank(); c < std::ssize(matrix.blocks); c += team.size()) {
    const ComplexMatrix own = right_sides(matrix.classes[c], Eigen::all);
    solved(matrix.classes[c], Eigen::all) =
        with_rows(lu_factor(matrix.blocks[c]).solve(with_rows(own, matrix.blocks[c].rows())), own.rows());
  }
  team.sum_in_place(solved);
  return solved;
}

}  // namespace metavie
