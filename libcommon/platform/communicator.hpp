#pragma once

#include <mpi.h>

#include <algorithm>
#include <array>
#include <memory>
#include <span>
#include <type_traits>
#include <vector>

#include "platform/types.hpp"

namespace metavie {

/// The only door to MPI. Every call that communicates, but exchange(), is collective, and takes any length of data.
class Communicator {
 public:
  static Communicator world();
  /// This rank alone. Its collective calls work before MPI has started.
  static Communicator self();

  [[nodiscard]] int rank() const { return rank_; }
  [[nodiscard]] int size() const { return size_; }
  [[nodiscard]] bool is_root() const { return rank() == 0; }
  [[nodiscard]] MPI_Comm handle() const { return *handle_; }

  /// This rank's part when `count` items are dealt in even, contiguous runs.
  [[nodiscard]] Range share(Index count) const { return share(count, rank_); }
  [[nodiscard]] Range share(Index count, int rank) const;
  /// The rank that gets a job when jobs are dealt in turn.
  [[nodiscard]] int owner_of(Index job) const { return static_cast<int>(job % size()); }
  /// The ranks that give the same colour, in their present order.
  [[nodiscard]] Communicator split(int colour) const;

  /// The time that this rank has spent in sums, gathers and exchanges, on this communicator and its copies.
  [[nodiscard]] double seconds_communicating() const { return *seconds_communicating_; }

  void barrier() const;
  [[nodiscard]] double sum(double value) const;
  [[nodiscard]] double max(double value) const;
  [[nodiscard]] double min(double value) const { return -max(-value); }
  void sum_in_place(Matrix& values) const;
  void sum_in_place(ComplexMatrix& values) const;

  /// Gives every rank the shape and entries that `root` has.
  template <class Scalar>
  void broadcast(MatrixOf<Scalar>& values, int root) const;
  template <class T>
  void broadcast(std::vector<T>& values, int root) const;
  /// Every rank's items, joined in rank order.
  template <class T>
  [[nodiscard]] std::vector<T> all_gather(const std::vector<T>& mine) const;
  /// Every rank's rows, one rank's above the next.
  [[nodiscard]] ComplexMatrix all_rows(const ComplexMatrix& mine) const;
  /// Each rank has filled `count` columns, after those of the ranks before it. This fills in the others'.
  void share_columns(Matrix& values, Index count) const;
  /// Sends outgoing[r] to rank r, and returns what each rank sent here.
  [[nodiscard]] std::vector<Indices> all_to_all(const std::vector<Indices>& outgoing) const;

  struct Message {
    int peer = 0;
    std::span<std::byte> bytes;
  };
  /// Sends and receives among neighbours, and waits for both. Only the ranks named take part.
  void exchange(const std::vector<Message>& sends, const std::vector<Message>& receives) const;

 private:
  Communicator(std::shared_ptr<const MPI_Comm> handle, int rank, int size);

  /// Items travel as their bytes, so they must not own memory.
  template <class T>
  static std::span<std::byte> bytes_of(T* items, size_t count) {
    static_assert(std::is_trivially_destructible_v<T>);
    return std::as_writable_bytes(std::span(items, count));
  }
  void sum_doubles(double* values, Index count) const;
  void broadcast_bytes(std::span<std::byte> bytes, int root) const;
  /// Where each rank's run begins when all are joined, and last the total.
  [[nodiscard]] Indices offsets_of_runs(Index my_length) const;
  /// Fills in the other ranks' runs; this rank's own is in place already.
  void gather_runs(std::span<std::byte> joined, const Indices& offsets) const;

  std::shared_ptr<const MPI_Comm> handle_;
  int rank_;
  int size_;
  std::shared_ptr<double> seconds_communicating_ = std::make_shared<double>(0);
};

/// Throws unless `code`, which the MPI function `call` returned, means success.
void check_mpi(int code, const char* call);

template <class Scalar>
void Communicator::broadcast(MatrixOf<Scalar>& values, int root) const {
  std::array<Index, 2> shape{values.rows(), values.cols()};
  broadcast_bytes(bytes_of(shape.data(), shape.size()), root);
  values.resize(shape[0], shape[1]);
  broadcast_bytes(bytes_of(values.data(), values.size()), root);
}

template <class T>
void Communicator::broadcast(std::vector<T>& values, int root) const {
  size_t count = values.size();
  broadcast_bytes(bytes_of(&count, 1), root);
  values.resize(count);
  broadcast_bytes(bytes_of(values.data(), count), root);
}

template <class T>
std::vector<T> Communicator::all_gather(const std::vector<T>& mine) const {
  const Indices offsets = offsets_of_runs(static_cast<Index>(mine.size() * sizeof(T)));
  std::vector<T> joined(offsets.back() / sizeof(T));
  std::copy(mine.begin(), mine.end(), joined.data() + offsets[rank_] / sizeof(T));
  gather_runs(bytes_of(joined.data(), joined.size()), offsets);
  return joined;
}

}  // namespace metavie
