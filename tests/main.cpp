#include <gtest/gtest.h>

#include <iostream>

#include "platform/communicator.hpp"
#include "platform/log.hpp"
#include "platform/mpi_session.hpp"

namespace {

/// Ranks other than 0 print their failures and nothing else.
class FailurePrinter : public testing::EmptyTestEventListener {
 public:
  explicit FailurePrinter(int rank) : rank_(rank) {}
  void OnTestPartResult(const testing::TestPartResult& result) override {
    if (result.failed()) std::cerr << "on rank " << rank_ << ": " << result << std::endl;
  }

 private:
  int rank_;
};

}  // namespace

int main(int argc, char** argv) {
  const metavie::MpiSession session(argc, argv);
  testing::InitGoogleTest(&argc, argv);
  const metavie::Quiet quiet;
  const auto world = metavie::Communicator::world();
  if (!world.is_root()) {
    auto& listeners = testing::UnitTest::GetInstance()->listeners();
    delete listeners.Release(listeners.default_result_printer());
    listeners.Append(new FailurePrinter(world.rank()));
  }
  return static_cast<int>(world.max(RUN_ALL_TESTS()));
}
