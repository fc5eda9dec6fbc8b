#include "fuzz/scratch_file.hpp"

#include <cstdlib>
#include <fstream>
#include <stdexcept>

namespace metavie::fuzz {
namespace {

/// The unit tests' ScratchFolder would need MPI to be running.
struct ProcessFolder {
  ProcessFolder() {
    std::string pattern = std::filesystem::temp_directory_path() / "metavie-fuzz-XXXXXX";
    if (mkdtemp(pattern.data()) == nullptr) throw std::runtime_error("cannot make " + pattern);
    path = pattern;
  }
  ~ProcessFolder() {
    std::error_code ignored;
    std::filesystem::remove_all(path, ignored);
  }

  std::filesystem::path path;
};

}  // namespace

const std::filesystem::path& scratch_path() {
  static const ProcessFolder folder;
  return folder.path;
}

std::filesystem::path scratch_file(const std::string& name, const std::string& bytes) {
  std::filesystem::path path = scratch_path() / name;
  std::filesystem::remove(path);  // Overwriting makes ext4 wait for the disk.
  std::ofstream file(path, std::ios::binary);
  if (!(file << bytes << std::flush)) throw std::runtime_error("cannot write " + path.string());
  return path;
}

}  // namespace metavie::fuzz
