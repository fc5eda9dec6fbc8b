#pragma once

#include <cstdlib>
#include <filesystem>
#include <stdexcept>
#include <string>
#include <vector>

#include "platform/communicator.hpp"

namespace metavie {

/// A new, empty folder that all ranks share. Making and destroying it are collective.
class ScratchFolder {
 public:
  explicit ScratchFolder(const Communicator& comm = Communicator::self()) : comm_(comm) {
    const std::string pattern = std::filesystem::temp_directory_path() / "metavie-test-XXXXXX";
    std::vector<char> name(pattern.c_str(), pattern.c_str() + pattern.size() + 1);
    if (comm.is_root() && mkdtemp(name.data()) == nullptr) throw std::runtime_error("cannot make " + pattern);
    comm.broadcast(name, 0);
    path_ = name.data();
  }
  ScratchFolder(const ScratchFolder&) = delete;
  ScratchFolder& operator=(const ScratchFolder&) = delete;
  ~ScratchFolder() {
    comm_.barrier();
    std::error_code ignored;
    if (comm_.is_root()) std::filesystem::remove_all(path_, ignored);
  }

  [[nodiscard]] std::filesystem::path operator/(const std::string& name) const { return path_ / name; }
  [[nodiscard]] Index file_count() const { return std::distance(std::filesystem::directory_iterator(path_), {}); }

 private:
  Communicator comm_;
  std::filesystem::path path_;
};

}  // namespace metavie
