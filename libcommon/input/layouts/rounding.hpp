#pragma once

#include <array>
#include <charconv>

namespace metavie {

/// To 14 decimal digits, so that 0.0815 um is exactly 81.5 nm, and sizes that differ by rounding alone share a kind.
[[nodiscard]] inline double without_rounding_noise(double value) {
  std::array<char, 32> text{};
  const char* end = std::to_chars(text.data(), text.data() + text.size(), value, std::chars_format::scientific, 13).ptr;
  std::from_chars(text.data(), end, value);
  return value + 0.0;  // -0 has other bytes than 0, and so another checksum.
}

}  // namespace metavie
