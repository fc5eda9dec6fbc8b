#include "platform/pending_file.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>
#include <exception>
#include <memory>
#include <random>
#include <system_error>
#include <utility>

#include "platform/errors.hpp"

namespace metavie {
namespace {

/// Returns 0 or an errno.
int create_empty_file(const std::filesystem::path& path, const std::filesystem::path& target) {
  std::error_code error;
  // Renaming over a device such as /dev/null would destroy it.
  const auto existing = std::filesystem::status(target, error);
  if (std::filesystem::is_directory(existing) || !target.has_filename()) return EISDIR;
  if (std::filesystem::is_other(existing)) return ENOTSUP;
  std::filesystem::create_directories(path.parent_path(), error);
  if (error) return error.value();
  std::FILE* file = std::fopen(path.c_str(), "wx");
  return file != nullptr && std::fclose(file) == 0 ? 0 : errno;
}

}  // namespace

PendingFile::PendingFile(const Communicator& comm, std::filesystem::path target)
    : is_root_(comm.is_root()), target_(std::move(target)) {
  std::vector<unsigned> token{std::random_device()()};
  comm.broadcast(token, 0);
  temporary_ = ("." / target_).parent_path() / fmt::format(".metavie-{:08x}.partial", token[0]);
  std::vector<int> error{is_root_ ? create_empty_file(temporary_, target_) : 0};
  comm.broadcast(error, 0);
  if (means_no_room(error[0])) throw FullDisk(target_);
  if (error[0] != 0) {
    throw InputError(
        target_, fmt::format("cannot be written ({}); choose another path", std::generic_category().message(error[0])));
  }
}

PendingFile::~PendingFile() {
  std::error_code already_gone;
  if (is_root_ || std::uncaught_exceptions() > 0) std::filesystem::remove(temporary_, already_gone);
}

void PendingFile::commit(const std::string& start) {
  const auto close = [](std::FILE* file) { std::fclose(file); };
  const std::unique_ptr<std::FILE, decltype(close)> file(std::fopen(temporary_.c_str(), "r+"), close);
  if (!file || std::fwrite(start.data(), 1, start.size(), file.get()) != start.size() || std::fflush(file.get()) != 0 ||
      fsync(fileno(file.get())) != 0 || std::rename(temporary_.c_str(), target_.c_str()) != 0) {
    if (means_no_room(errno)) throw FullDisk(target_);
    throw std::system_error(errno, std::generic_category(), "cannot write " + target_.string());
  }
}

void write_text_atomically(const std::filesystem::path& path, const std::string& text) {
  PendingFile(Communicator::self(), path).commit(text);
}

}  // namespace metavie
