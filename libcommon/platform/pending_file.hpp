#pragma once

#include <filesystem>
#include <string>

#include "platform/communicator.hpp"

namespace metavie {

/// A file that is whole or absent: it is written under a hidden name beside its target, and renamed at the end.
class PendingFile {
 public:
  /// Collective. Makes the folder and the empty temporary file; throws InputError if it cannot.
  PendingFile(const Communicator& comm, std::filesystem::path target);
  PendingFile(const PendingFile&) = delete;
  PendingFile& operator=(const PendingFile&) = delete;
  /// Removes the temporary file if this rank is failing, or if it is rank 0 and has not committed.
  ~PendingFile();

  [[nodiscard]] const std::filesystem::path& temporary() const { return temporary_; }

  /// For rank 0 alone. Writes `start` over the first bytes, flushes to disk and renames.
  void commit(const std::string& start);

 private:
  bool is_root_;
  std::filesystem::path target_;
  std::filesystem::path temporary_;
};

/// Not collective. A reader sees the old text or the new, never a part.
void write_text_atomically(const std::filesystem::path& path, const std::string& text);

}  // namespace metavie
