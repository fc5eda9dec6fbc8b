#pragma once

#include <mpi.h>

#include <memory>
#include <span>
#include <vector>

#include "platform/types.hpp"

namespace metavie {

/// The only door to MPI. Every call but rank(), size() and share() is collective, and takes any length of data.
class Communicator {
 public:
  static Communicator world();
  /// This rank alone.
  static Communicator self();

  [[nodiscard]] int rank() const;
  [[nodiscard]] int size() const;
  [[nodiscard]] bool is_root() const { return rank() == 0; }
  [[nodiscard]] MPI_Comm handle() const;

  /// This rank's part when `count` items are dealt in even, contiguous runs.
  [[nodiscard]] Range share(Index count) const;
  /// The ranks that give the same colour, in their present order.
  [[nodiscard]] Communicator split(int colour) const;

  void barrier() const;
  [[nodiscard]] double sum(double value) const;
  [[nodiscard]] double max(double value) const;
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
  /// Sends outgoing[r] to rank r, and returns what each rank sent here.
  [[nodiscard]] std::vector<Indices> all_to_all(const std::vector<Indices>& outgoing) const;

  struct Message {
    int peer = 0;
    std::span<std::byte> bytes;
  };
  /// Sends and receives among neighbours, and waits for both. Only the ranks named take part.
  void exchange(const std::vector<Message>& sends, const std::vector<Message>& receives) const;
};

}  // namespace metavie
