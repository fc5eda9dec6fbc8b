#pragma once

#include <cerrno>
#include <filesystem>
#include <stdexcept>
#include <string>

/// The errors that a tool reports, and its exit statuses.
namespace metavie {

/// What a tool tells the shell.
enum class ExitStatus { done = 0, failure = 1, bad_input = 2, unconverged = 3 };

/// Something that the user must mend: the input is wrong or past a limit. Any other exception is a failure.
class InputError : public std::runtime_error {
 public:
  explicit InputError(const std::string& message) : std::runtime_error(message) {}

  /// Reads "file: mend".
  InputError(const std::filesystem::path& file, const std::string& mend) : InputError(file.string() + ": " + mend) {}

  /// Reads "file: place = value: mend"; an empty value is left out.
  InputError(const std::filesystem::path& file, const std::string& place, const std::string& value,
             const std::string& mend)
      : InputError(file, place + (value.empty() ? "" : " = " + value) + ": " + mend) {}
};

/// There is no room for `file`.
class FullDisk : public std::runtime_error {
 public:
  explicit FullDisk(const std::filesystem::path& file)
      : std::runtime_error(std::filesystem::absolute(file).lexically_normal().parent_path().string() +
                           ": the disk is full; make room, and the same command resumes") {}
};

[[nodiscard]] inline bool means_no_room(int error) {
  return error == ENOSPC || error == EDQUOT;
}

}  // namespace metavie
