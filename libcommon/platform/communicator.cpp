#include "platform/communicator.hpp"

#include <fmt/format.h>

#include <exception>
#include <numeric>
#include <stdexcept>
#include <utility>

namespace metavie {
namespace {

/// MPI counts in int, so longer data goes in pieces.
constexpr size_t max_message_bytes = size_t{1} << 30;

template <class T, class Action>
void for_each_message_piece(std::span<T> data, Action action) {
  constexpr size_t step = max_message_bytes / sizeof(T);
  for (size_t begin = 0; begin < data.size(); begin += step) {
    action(data.data() + begin, static_cast<int>(std::min(step, data.size() - begin)));
  }
}

/// Adds its own lifetime to a total.
class AddedTime {
 public:
  explicit AddedTime(double& total) : total_(total) { total_ -= MPI_Wtime(); }
  AddedTime(const AddedTime&) = delete;
  AddedTime& operator=(const AddedTime&) = delete;
  ~AddedTime() { total_ += MPI_Wtime(); }

 private:
  double& total_;
};

std::pair<int, int> rank_and_size(MPI_Comm comm) {
  int rank = 0, size = 0;
  check_mpi(MPI_Comm_rank(comm, &rank), "MPI_Comm_rank");
  check_mpi(MPI_Comm_size(comm, &size), "MPI_Comm_size");
  return {rank, size};
}

/// Freeing is collective, so a rank that is failing, perhaps alone, leaves it out.
void free_communicator(MPI_Comm* comm) {
  int finalized = 0;
  MPI_Finalized(&finalized);
  if (finalized == 0 && std::uncaught_exceptions() == 0) MPI_Comm_free(comm);
  delete comm;
}

}  // namespace

void check_mpi(int code, const char* call) {
  if (code == MPI_SUCCESS) return;
  std::array<char, MPI_MAX_ERROR_STRING> text{};
  int length = 0;
  MPI_Error_string(code, text.data(), &length);
  throw std::runtime_error(fmt::format("{} failed: {}", call, text.data()));
}

Communicator::Communicator(std::shared_ptr<const MPI_Comm> handle, int rank, int size)
    : handle_(std::move(handle)), rank_(rank), size_(size) {}

Communicator Communicator::world() {
  const auto [rank, size] = rank_and_size(MPI_COMM_WORLD);
  return {std::make_shared<MPI_Comm>(MPI_COMM_WORLD), rank, size};
}

Communicator Communicator::self() {
  return {std::make_shared<MPI_Comm>(MPI_COMM_SELF), 0, 1};
}

Range Communicator::share(Index count, int rank) const {
  const auto begin = [&](Index of) { return of * (count / size_) + std::min(of, count % size_); };
  return {begin(rank), begin(rank + 1)};
}

Communicator Communicator::split(int colour) const {
  if (size_ == 1) return *this;
  MPI_Comm part = MPI_COMM_NULL;
  check_mpi(MPI_Comm_split(handle(), colour, rank_, &part), "MPI_Comm_split");
  const auto [rank, size] = rank_and_size(part);
  return {std::shared_ptr<MPI_Comm>(new MPI_Comm(part), free_communicator), rank, size};
}

void Communicator::barrier() const {
  if (size_ > 1) check_mpi(MPI_Barrier(handle()), "MPI_Barrier");
}

double Communicator::sum(double value) const {
  sum_doubles(&value, 1);
  return value;
}

double Communicator::max(double value) const {
  if (size_ > 1) check_mpi(MPI_Allreduce(MPI_IN_PLACE, &value, 1, MPI_DOUBLE, MPI_MAX, handle()), "MPI_Allreduce");
  return value;
}

void Communicator::sum_in_place(Matrix& values) const {
  sum_doubles(values.data(), values.size());
}

void Communicator::sum_in_place(ComplexMatrix& values) const {
  sum_doubles(reinterpret_cast<double*>(values.data()), 2 * values.size());
}

void Communicator::sum_doubles(double* values, Index count) const {
  if (size_ == 1) return;
  const AddedTime timed(*seconds_communicating_);
  for_each_message_piece(std::span(values, count), [&](double* piece, int length) {
    check_mpi(MPI_Allreduce(MPI_IN_PLACE, piece, length, MPI_DOUBLE, MPI_SUM, handle()), "MPI_Allreduce");
  });
}

void Communicator::broadcast_bytes(std::span<std::byte> bytes, int root) const {
  if (size_ == 1) return;
  for_each_message_piece(bytes, [&](std::byte* piece, int length) {
    check_mpi(MPI_Bcast(piece, length, MPI_BYTE, root, handle()), "MPI_Bcast");
  });
}

Indices Communicator::offsets_of_runs(Index my_length) const {
  if (size_ == 1) return {0, my_length};
  const AddedTime timed(*seconds_communicating_);
  Indices offsets(size_ + 1, 0);
  check_mpi(MPI_Allgather(&my_length, sizeof(Index), MPI_BYTE, &offsets[1], sizeof(Index), MPI_BYTE, handle()),
            "MPI_Allgather");
  std::partial_sum(offsets.begin(), offsets.end(), offsets.begin());
  return offsets;
}

void Communicator::gather_runs(std::span<std::byte> joined, const Indices& offsets) const {
  if (size_ == 1 || joined.empty()) return;
  const AddedTime timed(*seconds_communicating_);
  if (joined.size() > max_message_bytes) {
    for (int r = 0; r < size_; ++r) broadcast_bytes(joined.subspan(offsets[r], offsets[r + 1] - offsets[r]), r);
    return;
  }
  std::vector<int> begins(size_), lengths(size_);
  for (int r = 0; r < size_; ++r) {
    begins[r] = static_cast<int>(offsets[r]);
    lengths[r] = static_cast<int>(offsets[r + 1] - offsets[r]);
  }
  check_mpi(MPI_Allgatherv(MPI_IN_PLACE, 0, MPI_BYTE, joined.data(), lengths.data(), begins.data(), MPI_BYTE, handle()),
            "MPI_Allgatherv");
}

void Communicator::share_columns(Matrix& values, Index count) const {
  gather_runs(bytes_of(values.data(), values.size()), offsets_of_runs(count * values.rows() * Index{sizeof(double)}));
}

ComplexMatrix Communicator::all_rows(const ComplexMatrix& mine) const {
  const ComplexMatrix by_row = mine.transpose();
  const std::vector<Complex> all = all_gather(std::vector<Complex>(by_row.data(), by_row.data() + by_row.size()));
  return ComplexMatrix::Map(all.data(), mine.cols(), std::ssize(all) / mine.cols()).transpose();
}

std::vector<Indices> Communicator::all_to_all(const std::vector<Indices>& outgoing) const {
  if (std::ssize(outgoing) != size_) throw std::logic_error("all_to_all needs one list for each rank");
  if (size_ == 1) return outgoing;
  Indices sent(size_), received(size_);
  for (int r = 0; r < size_; ++r) sent[r] = std::ssize(outgoing[r]);
  check_mpi(MPI_Alltoall(sent.data(), sizeof(Index), MPI_BYTE, received.data(), sizeof(Index), MPI_BYTE, handle()),
            "MPI_Alltoall");
  std::vector<Indices> incoming(size_);
  std::vector<Message> sends, receives;
  for (int r = 0; r < size_; ++r) {
    incoming[r].resize(received[r]);
    // A Message serves both ways, but one that is sent is only read.
    sends.push_back({r, bytes_of(const_cast<Index*>(outgoing[r].data()), outgoing[r].size())});
    receives.push_back({r, bytes_of(incoming[r].data(), incoming[r].size())});
  }
  exchange(sends, receives);
  return incoming;
}

void Communicator::exchange(const std::vector<Message>& sends, const std::vector<Message>& receives) const {
  constexpr int tag = 0;  // MPI keeps the order between two ranks, so pieces need no tags of their own.
  std::vector<MPI_Request> requests;
  for (const Message& message : receives) {
    for_each_message_piece(message.bytes, [&](std::byte* piece, int length) {
      check_mpi(MPI_Irecv(piece, length, MPI_BYTE, message.peer, tag, handle(), &requests.emplace_back()), "MPI_Irecv");
    });
  }
  for (const Message& message : sends) {
    for_each_message_piece(message.bytes, [&](std::byte* piece, int length) {
      check_mpi(MPI_Isend(piece, length, MPI_BYTE, message.peer, tag, handle(), &requests.emplace_back()), "MPI_Isend");
    });
  }
  if (requests.empty()) return;
  const AddedTime timed(*seconds_communicating_);
  check_mpi(MPI_Waitall(static_cast<int>(requests.size()), requests.data(), MPI_STATUSES_IGNORE), "MPI_Waitall");
}

}  // namespace metavie
