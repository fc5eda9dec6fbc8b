#pragma once

#include <algorithm>
#include <string>

/// Numbers and text as the bytes of a file. Text is given in UTF-8, and its letters all lie below U+0100.
namespace metavie {

template <class Number>
std::string raw_bytes(std::initializer_list<Number> numbers, bool swapped = false) {
  std::string bytes;
  for (const Number& number : numbers) {
    std::string one(reinterpret_cast<const char*>(&number), sizeof(Number));
    if (swapped) std::ranges::reverse(one);
    bytes += one;
  }
  return bytes;
}

/// Windows-1252 agrees with it on the printable letters.
inline std::string latin1_bytes(const std::string& text) {
  std::string bytes;
  for (size_t i = 0; i < text.size(); ++i) {
    const char lead = text[i];
    bytes += (lead & 0x80) == 0 ? lead : static_cast<char>((lead & 0x03) << 6 | (text[++i] & 0x3F));
  }
  return bytes;
}

/// With a byte-order mark.
inline std::string utf16_bytes(const std::string& text, bool big_endian) {
  std::string bytes = big_endian ? "\xFE\xFF" : "\xFF\xFE";
  for (const char c : latin1_bytes(text)) bytes += big_endian ? std::string{'\0', c} : std::string{c, '\0'};
  return bytes;
}

}  // namespace metavie
