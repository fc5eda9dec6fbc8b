#pragma once

#include <filesystem>
#include <span>
#include <string>

#include "platform/communicator.hpp"

/// Checksums are XXH3's 64 bits as 16 hexadecimal digits. They catch accidents, not forgery.
namespace metavie {

[[nodiscard]] std::string checksum_of(std::span<const std::byte> bytes);
[[nodiscard]] std::string checksum_of(const std::string& text);

/// Collective. The checksum of the list of hashes of a file's chunks, from byte `begin` to its end. The ranks share
/// the chunks, whose size is fixed, so their number does not change the result.
[[nodiscard]] std::string file_checksum(const Communicator& comm, const std::filesystem::path& path, Index begin);

/// Of the tool solve beside the running program, which has all the code that makes entries; or else of that program.
/// Another build may integrate otherwise, so what it kept is not this one's.
[[nodiscard]] const std::string& program_checksum();

}  // namespace metavie
