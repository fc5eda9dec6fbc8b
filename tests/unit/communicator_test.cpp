#include "platform/communicator.hpp"

#include <gtest/gtest.h>

namespace metavie {
namespace {

TEST(ParallelCommunicator, SharesAreEvenAndCoverAll) {
  const Communicator world = Communicator::world();
  for (const Index count : {0, 1, 7}) {
    Index next = 0;
    for (const Range& part : world.all_gather(std::vector{world.share(count)})) {
      EXPECT_EQ(part.begin, next);
      EXPECT_LE(part.size(), count / world.size() + 1);
      next = part.end;
    }
    EXPECT_EQ(next, count);
  }
}

TEST(ParallelCommunicator, Reduces) {
  const Communicator world = Communicator::world();
  const double n = world.size(), mine = world.rank() + 1, total = n * (n + 1) / 2;
  EXPECT_EQ(world.sum(mine), total);
  EXPECT_EQ(world.max(mine), n);
  EXPECT_EQ(world.min(mine), 1);
  ComplexMatrix values = ComplexMatrix::Constant(2, 3, {mine, -1});
  world.sum_in_place(values);
  EXPECT_EQ(values, ComplexMatrix::Constant(2, 3, {total, -n}));
}

TEST(ParallelCommunicator, BroadcastCarriesTheShape) {
  const Communicator world = Communicator::world();
  const int last = world.size() - 1;
  Matrix values = Matrix::Constant(world.rank() + 1, 2, world.rank());
  world.broadcast(values, last);
  ASSERT_EQ(values.rows(), world.size());
  EXPECT_EQ(values, Matrix::Constant(world.size(), 2, last));
}

TEST(ParallelCommunicator, GathersRunsOfAnyLength) {
  const Communicator world = Communicator::world();
  Indices expected;
  for (Index r = 0; r < world.size(); ++r) expected.insert(expected.end(), r, r);
  EXPECT_EQ(world.all_gather(Indices(world.rank(), world.rank())), expected);
}

TEST(ParallelCommunicator, AllToAllDeliversEachList) {
  const Communicator world = Communicator::world();
  const auto letter = [](Index from, Index to) { return Indices((from + 2 * to + 1) % 3, 10 * from + to); };
  std::vector<Indices> outgoing, expected;
  for (Index r = 0; r < world.size(); ++r) {
    outgoing.push_back(letter(world.rank(), r));
    expected.push_back(letter(r, world.rank()));
  }
  EXPECT_EQ(world.all_to_all(outgoing), expected);
}

TEST(ParallelCommunicator, ExchangePassesRoundARing) {
  const Communicator world = Communicator::world();
  const int next = (world.rank() + 1) % world.size(), previous = (world.rank() + world.size() - 1) % world.size();
  Indices sent(100000, world.rank()), received(sent.size(), -1);  // Too long for MPI to buffer.
  world.exchange({{next, std::as_writable_bytes(std::span(sent))}},
                 {{previous, std::as_writable_bytes(std::span(received))}});
  EXPECT_EQ(received, Indices(sent.size(), previous));
}

TEST(ParallelCommunicator, SplitKeepsTheOrder) {
  const Communicator world = Communicator::world();
  const Communicator part = world.split(world.rank() % 2);
  EXPECT_EQ(part.rank(), world.rank() / 2);
  EXPECT_EQ(part.sum(1), (world.size() + 1 - world.rank() % 2) / 2);
}

}  // namespace
}  // namespace metavie
