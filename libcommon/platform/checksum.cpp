#include "platform/checksum.hpp"

#include <fmt/format.h>
#include <xxhash.h>

#include <fstream>
#include <stdexcept>

namespace metavie {

std::string checksum_of(std::span<const std::byte> bytes) {
  return fmt::format("{:016x}", XXH3_64bits(bytes.data(), bytes.size()));
}

std::string checksum_of(const std::string& text) {
  return checksum_of(std::as_bytes(std::span(text)));
}

std::string file_checksum(const Communicator& comm, const std::filesystem::path& path, Index begin) {
  constexpr Index chunk_bytes = Index{1} << 20;
  const Index length = std::max<Index>(0, static_cast<Index>(std::filesystem::file_size(path)) - begin);
  const Range mine = comm.share((length + chunk_bytes - 1) / chunk_bytes);
  std::ifstream file(path, std::ios::binary);
  file.seekg(begin + mine.begin * chunk_bytes);
  std::vector<char> chunk(chunk_bytes);
  std::vector<XXH64_hash_t> hashes;
  for (Index i = mine.begin; i < mine.end; ++i) {
    const Index size = std::min(chunk_bytes, length - i * chunk_bytes);
    if (!file.read(chunk.data(), size)) throw std::runtime_error("cannot read " + path.string());
    hashes.push_back(XXH3_64bits(chunk.data(), size));
  }
  hashes = comm.all_gather(hashes);
  return checksum_of(std::as_bytes(std::span(hashes)));
}

const std::string& program_checksum() {
  static const std::string checksum = [] {
    const std::filesystem::path own = "/proc/self/exe",
                                solve = std::filesystem::read_symlink(own).parent_path() / "metavie-solve";
    return file_checksum(Communicator::self(), std::filesystem::exists(solve) ? solve : own, 0);
  }();
  return checksum;
}

}  // namespace metavie
