#include "platform/hdf5_file.hpp"

#include <gmock/gmock.h>

#include <numeric>
#include <thread>

#include "platform/checksum.hpp"
#include "support/scratch_folder.hpp"

namespace metavie {
namespace {

ComplexMatrix small_stored_matrix() {
  return ComplexMatrix{{{1, 2}, {3, 4}, {5, 6}}, {{-1, 0.5}, {0, 0}, {7, -8}}};
}

/// The content does not depend on the number of ranks.
void write_one_of_everything(const Communicator& comm, const std::filesystem::path& path) {
  const int last = comm.size() - 1;
  h5::OutputFile file(comm, path);
  file.write_value("count", Index{1} << 40);
  file.write_value("a/b/z", Complex(1, -2));
  file.write_value("text", "µm");
  file.write_value("no_text", "");
  file.write_vector("vector", comm.is_root() ? std::vector{1.5F, 2.5F} : std::vector{9.0F});
  file.write_vector("no_vector", Indices{});
  file.write_matrix("matrix", comm.rank() == last ? small_stored_matrix() : ComplexMatrix(), last);
  file.write_matrix("no_rows", Matrix(0, 4));
  const Range items = comm.share(2);  // A third rank has none.
  Indices mine(6 * items.size());
  std::iota(mine.begin(), mine.end(), 6 * items.begin);
  file.write_joined<Index>("joined", mine, {2, 3});
  file.close();
  comm.barrier();
}

TEST(ParallelHdf5, ReadsWhatWasWritten) {
  const ScratchFolder folder(Communicator::world());
  write_one_of_everything(Communicator::world(), folder / "f.h5");
  const h5::InputFile file(folder / "f.h5");
  EXPECT_EQ(file.read_value<Index>("count"), Index{1} << 40);
  EXPECT_EQ(file.read_value<Complex>("a/b/z"), Complex(1, -2));
  EXPECT_EQ(file.read_value<std::string>("text"), "µm");
  EXPECT_EQ(file.read_value<std::string>("no_text"), "");
  EXPECT_EQ(file.read_vector<double>("vector"), (std::vector{1.5, 2.5}));
  EXPECT_TRUE(file.read_vector<Index>("no_vector").empty());
  EXPECT_EQ(file.shape("matrix"), (Indices{3, 2}));
  EXPECT_EQ(file.read_matrix<Complex>("matrix"), small_stored_matrix());
  EXPECT_EQ(file.read_matrix<std::complex<float>>("matrix")(1, 2), std::complex<float>(7, -8));
  EXPECT_EQ(file.read_matrix<double>("no_rows").cols(), 4);
  EXPECT_EQ(file.shape("joined"), (Indices{2, 2, 3}));
  EXPECT_EQ(file.read_items<Index>("joined", {1, 2}), (Indices{6, 7, 8, 9, 10, 11}));
  EXPECT_TRUE(file.read_items<Index>("joined", {2, 2}).empty());
  EXPECT_TRUE(file.contains("a/b"));
  EXPECT_FALSE(file.contains("a/c/z"));
}

TEST(ParallelHdf5, BytesDependOnNeitherTimeNorRanks) {
  const Communicator world = Communicator::world(), self = Communicator::self();
  const ScratchFolder shared(world), own;
  write_one_of_everything(world, shared / "f.h5");
  std::this_thread::sleep_for(std::chrono::seconds(1));  // HDF5's timestamps count whole seconds.
  write_one_of_everything(self, own / "f.h5");
  EXPECT_EQ(file_checksum(world, shared / "f.h5", 0), file_checksum(self, own / "f.h5", 0));
}

TEST(Hdf5, ErrorsNameTheDatasetAndFile) {
  const ScratchFolder folder;
  write_one_of_everything(Communicator::self(), folder / "f.h5");
  const h5::InputFile file(folder / "f.h5");
  const auto fails_with = [](const char* words) {
    return testing::ThrowsMessage<std::runtime_error>(testing::ContainsRegex(words));
  };
  EXPECT_THAT([&] { (void)file.shape("absent"); }, fails_with("cannot read absent from .*f.h5"));
  EXPECT_THAT([&] { (void)file.read_value<double>("vector"); }, fails_with("not a scalar"));
  EXPECT_THAT([&] { (void)file.read_matrix<double>("vector"); }, fails_with("not a matrix"));
  EXPECT_THAT([&] { (void)file.read_vector<double>("matrix"); }, fails_with("cannot read matrix"));
  EXPECT_THAT([&] { (void)file.read_items<Index>("joined", {1, 3}); }, fails_with("no items 1 to 3"));
  EXPECT_THAT([&] { h5::InputFile(folder / "g.h5"); }, fails_with("cannot open .*g.h5"));
}

}  // namespace
}  // namespace metavie
