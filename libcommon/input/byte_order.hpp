#pragma once

#include <bit>
#include <cstdint>
#include <string_view>

namespace metavie {

/// Of at most eight bytes of a binary file.
[[nodiscard]] inline std::uint64_t unsigned_number(std::string_view bytes, std::endian order) {
  std::uint64_t value = 0;
  for (size_t i = 0; i < bytes.size(); ++i)
    value = value << 8 | static_cast<unsigned char>(bytes[order == std::endian::big ? i : bytes.size() - 1 - i]);
  return value;
}

}  // namespace metavie
