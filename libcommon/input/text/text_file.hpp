#pragma once

#include <cstdint>
#include <filesystem>
#include <string>

/// Reads the files that a user names, in any of the usual encodings.
namespace metavie {

/// The bytes of a file that the user named, unpacked if it is gzipped. Throws InputError if it is missing, unreadable
/// or past the size limit.
[[nodiscard]] std::string read_input_bytes(const std::filesystem::path& path, std::uintmax_t most_bytes);

/// Those bytes as UTF-8, with no byte-order mark and with "\n" for line ends of any kind. They may be UTF-8, UTF-16 of
/// either order, or Windows-1252. Throws InputError if they are not text.
[[nodiscard]] std::string decoded_text(const std::string& bytes, const std::filesystem::path& path);

[[nodiscard]] inline std::string read_text_file(const std::filesystem::path& path, std::uintmax_t most_bytes) {
  return decoded_text(read_input_bytes(path, most_bytes), path);
}

}  // namespace metavie
