#include "platform/distributed_matrix.hpp"

#include <fmt/format.h>

#include <stdexcept>

#include "platform/linear_algebra.hpp"

// ScaLAPACK comes with no header.
extern "C" {
// NOLINTBEGIN(readability-identifier-naming)
int Csys2blacs_handle(MPI_Comm comm);
void Cfree_blacs_system_handle(int handle);
void Cblacs_gridinit(int* context, const char* order, int rows, int cols);
void Cblacs_gridexit(int context);
void pzgesv_(const int* n, const int* nrhs, metavie::Complex* a, const int* ia, const int* ja, const int* desca,
             int* ipiv, metavie::Complex* b, const int* ib, const int* jb, const int* descb, int* info);
// NOLINTEND(readability-identifier-naming)
}

namespace metavie {
namespace {

constexpr int cyclic_block = 128;

}  // namespace

DistributedMatrix::DistributedMatrix(Communicator comm, Index size) : comm_(std::move(comm)), size_(size) {
  for (int rows = 1; rows * rows <= comm_.size(); ++rows) {
    if (comm_.size() % rows == 0) grid_ = {rows, comm_.size() / rows};
  }
  place_ = {comm_.rank() / grid_[1], comm_.rank() % grid_[1]};
  local_.setZero(std::max<Index>(1, std::ssize(held(0, {0, size}).first)), std::ssize(held(1, {0, size}).first));
}

std::pair<Indices, Indices> DistributedMatrix::held(int axis, Range range) const {
  std::pair<Indices, Indices> places;
  for (Index i = range.begin; i < range.end; ++i) {
    const Index block = i / cyclic_block;
    if (block % grid_[axis] != place_[axis]) continue;
    places.first.push_back(i - range.begin);
    places.second.push_back(block / grid_[axis] * cyclic_block + i % cyclic_block);
  }
  return places;
}

void DistributedMatrix::set_block(Index first_row, Index first_col, const Eigen::Ref<const ComplexMatrix>& block) {
  const auto [rows, local_rows] = held(0, {first_row, first_row + block.rows()});
  const auto [cols, local_cols] = held(1, {first_col, first_col + block.cols()});
  local_(local_rows, local_cols) = block(rows, cols);
}

ComplexMatrix DistributedMatrix::solve(const ComplexMatrix& right_sides) && {
  if (comm_.size() == 1) return lu_factor(std::move(local_)).solve(right_sides);
  const auto [rows, local_rows] = held(0, {0, size_});
  const auto [cols, local_cols] = held(1, {0, right_sides.cols()});
  ComplexMatrix sides(local_.rows(), std::ssize(cols));
  sides(local_rows, local_cols) = right_sides(rows, cols);

  const int system = Csys2blacs_handle(comm_.handle());
  int context = system, info = 0;
  Cblacs_gridinit(&context, "Row", grid_[0], grid_[1]);
  const int n = static_cast<int>(size_), count = static_cast<int>(right_sides.cols()), one = 1;
  const auto describe = [&](int columns) {
    return std::array{1, context, n, columns, cyclic_block, cyclic_block, 0, 0, static_cast<int>(local_.rows())};
  };
  std::vector<int> pivots(local_.rows() + cyclic_block);
  pzgesv_(&n, &count, local_.data(), &one, &one, describe(n).data(), pivots.data(), sides.data(), &one, &one,
          describe(count).data(), &info);
  Cblacs_gridexit(context);
  Cfree_blacs_system_handle(system);
  if (info != 0) throw std::runtime_error(fmt::format("ScaLAPACK's pzgesv failed with info = {}", info));

  ComplexMatrix solutions = ComplexMatrix::Zero(size_, right_sides.cols());
  solutions(rows, cols) = sides(local_rows, local_cols);
  comm_.sum_in_place(solutions);
  return solutions;
}

}  // namespace metavie
