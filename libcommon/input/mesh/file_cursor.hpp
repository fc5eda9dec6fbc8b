#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <filesystem>
#include <string>
#include <string_view>

#include "platform/types.hpp"

namespace metavie {

/// Reads words, numbers and raw bytes in turn. Whatever is missing or malformed is an InputError that names the line,
/// or in binary data the byte. Arguments called `what` say in such a message what was expected.
class FileCursor {
 public:
  /// The bytes must outlive the cursor.
  FileCursor(std::string_view bytes, std::filesystem::path file) : bytes_(bytes), file_(std::move(file)) {}

  /// Names the place of what was read last.
  [[noreturn]] void refuse(std::string_view value, const std::string& mend) const;

  /// Whether only white space is left.
  [[nodiscard]] bool at_end();
  [[nodiscard]] Index bytes_left() const { return static_cast<Index>(bytes_.size() - position_); }

  std::string_view word(std::string_view what);
  /// The next word must be this one, in either case.
  void expect(std::string_view keyword);
  Index integer(std::string_view what);
  double real(std::string_view what);

  void skip_line();
  /// Like skip_line(), but refuses anything that is left on it.
  void end_line();
  void skip_past(std::string_view marker);

  /// From here on places are bytes, and binary() reverses them if `swapped`.
  void start_binary(bool swapped);
  std::string_view take(size_t count, std::string_view what);
  template <class Number>
  Number binary(std::string_view what) {
    std::array<char, sizeof(Number)> raw{};
    std::ranges::copy(take(raw.size(), what), raw.begin());
    if (swapped_) std::ranges::reverse(raw);
    return std::bit_cast<Number>(raw);
  }

  /// Returns the value, unless it is not finite or past the limit on numbers.
  [[nodiscard]] double checked_coordinate(double value) const;

 private:
  [[noreturn]] void refuse_end(std::string_view what) const;

  std::string_view bytes_;
  std::filesystem::path file_;
  size_t position_ = 0;
  size_t last_start_ = 0;
  bool binary_ = false;
  bool swapped_ = false;
};

[[nodiscard]] bool same_keyword(std::string_view a, std::string_view b);

}  // namespace metavie
