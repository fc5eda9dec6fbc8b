#include "platform/block_diagonal.hpp"

namespace metavie {

BlockDiagonal BlockDiagonal::zero(std::vector<Indices> classes) {
  BlockDiagonal result{std::move(classes), {}};
  for (const Indices& rows : result.classes)
    result.blocks.emplace_back(ComplexMatrix::Zero(std::ssize(rows), std::ssize(rows)));
  return result;
}

Index BlockDiagonal::size() const {
  Index total = 0;
  for (const Indices& rows : classes) total += std::ssize(rows);
  return total;
}

ComplexMatrix BlockDiagonal::dense() const {
  ComplexMatrix whole = ComplexMatrix::Zero(size(), size());
  for (size_t c = 0; c < blocks.size(); ++c) {
    for (const Range copy : batches_of(std::ssize(classes[c]), blocks[c].rows())) {
      const Indices own(classes[c].begin() + copy.begin, classes[c].begin() + copy.end);
      whole(own, own) = blocks[c];
    }
  }
  return whole;
}

BlockDiagonal BlockDiagonal::part_on(const Indices& indices) const {
  BlockDiagonal part;
  for (size_t c = 0; c < blocks.size(); ++c) {
    Indices numbers, rows;
    for (Index i = 0; i < std::ssize(classes[c]); ++i) {
      const auto found = std::ranges::lower_bound(indices, classes[c][i]);
      if (found == indices.end() || *found != classes[c][i]) continue;
      numbers.push_back(found - indices.begin());
      if (i < blocks[c].rows()) rows.push_back(i);
    }
    if (rows.empty()) continue;
    part.classes.push_back(std::move(numbers));
    part.blocks.emplace_back(blocks[c](rows, rows));
  }
  return part;
}

ComplexMatrix BlockDiagonal::operator*(const ComplexMatrix& x) const {
  ComplexMatrix result(x.rows(), x.cols());
  for (size_t c = 0; c < blocks.size(); ++c) {
    const ComplexMatrix own = x(classes[c], Eigen::all), product = blocks[c] * with_rows(own, blocks[c].cols());
    result(classes[c], Eigen::all) = with_rows(product, own.rows());
  }
  return result;
}

ComplexMatrix BlockLu::solve(ComplexMatrix right_sides) const {
  for (size_t c = 0; c < blocks.size(); ++c) {
    Indices used;
    for (Index j = 0; j < right_sides.cols(); ++j) {
      if (!right_sides(classes[c], j).isZero(0)) used.push_back(j);
    }
    if (used.empty()) continue;
    const ComplexMatrix own = right_sides(classes[c], used);
    right_sides(classes[c], used) = with_rows(blocks[c].solve(with_rows(own, blocks[c].factors.rows())), own.rows());
  }
  return right_sides;
}

BlockLu lu_factor(BlockDiagonal a) {
  BlockLu result{std::move(a.classes), {}};
  for (ComplexMatrix& block : a.blocks) result.blocks.push_back(lu_factor(std::move(block)));
  return result;
}

std::vector<std::pair<Index, Index>> places_in(const std::vector<Indices>& classes) {
  size_t total = 0;
  for (const Indices& rows : classes) total += rows.size();
  std::vector<std::pair<Index, Index>> places(total);
  for (Index c = 0; c < std::ssize(classes); ++c) {
    for (Index i = 0; i < std::ssize(classes[c]); ++i) places[classes[c][i]] = {c, i};
  }
  return places;
}

}  // namespace metavie
