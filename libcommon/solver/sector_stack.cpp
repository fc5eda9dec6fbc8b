#include "solver/sector_stack.hpp"

namespace metavie {

SectorStack::SectorStack(const System& system, const Indices& lit)
    : system_(system), sectors_(indices_of({0, system.bases.symmetry.size()})) {
  const Index any = std::accumulate(lit.begin(), lit.end(), Index{0}, std::bit_or<>());
  std::erase_if(sectors_, [&](Index sector) { return (any >> sector & 1) == 0; });
}

ComplexMatrix SectorStack::stacked(const SectorColumns& parts, Index waves) const {
  const Index count = std::ssize(sectors_), rows = parts.values.rows();
  ComplexMatrix stack = ComplexMatrix::Zero(count * rows, waves);
  for (Index j = 0; j < parts.values.cols(); ++j) {
    const Index place = std::ranges::find(sectors_, parts.sectors[j]) - sectors_.begin();
    stack.col(parts.waves[j]).reshaped(count, rows).row(place) =
        system_.folding.weights().cwiseProduct(parts.values.col(j));
  }
  return stack;
}

SectorColumns SectorStack::parts_of(const ComplexMatrix& stack) const {
  const Index count = std::ssize(sectors_), rows = stack.rows() / count;
  Matrix squares = Matrix::Ones(count, stack.cols());
  if (count > 1) {
    for (Index w = 0; w < stack.cols(); ++w)
      squares.col(w) = stack.col(w).reshaped(count, rows).rowwise().squaredNorm();
    system_.world.sum_in_place(squares);
  }
  SectorColumns parts{ComplexMatrix(rows, (squares.array() != 0).count()), {}, {}};
  for (Index i = 0; i < squares.size(); ++i) {
    if (squares(i) == 0) continue;
    parts.values.col(std::ssize(parts.waves)) =
        stack.col(i / count).reshaped(count, rows).row(i % count).transpose().cwiseQuotient(system_.folding.weights());
    parts.sectors.push_back(sectors_[i % count]);
    parts.waves.push_back(i / count);
  }
  return parts;
}

}  // namespace metavie
