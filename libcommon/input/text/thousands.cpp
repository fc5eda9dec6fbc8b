#include "input/text/thousands.hpp"

#include <fmt/format.h>

#include "platform/errors.hpp"

namespace metavie {
namespace {

/// Such as 1,200 or -12.500.
bool may_group_thousands(std::string_view number, size_t mark) {
  const size_t first = number.find_first_of("0123456789");
  return first < mark && mark - first <= 3 && number[first] != '0' && number.size() == mark + 4 &&
         number.find_first_not_of("0123456789", mark + 1) == std::string_view::npos;
}

}  // namespace

std::optional<std::string> check_thousands_marks(const TextTable& table, std::span<const size_t> columns) {
  std::string_view marked, padded;
  size_t padded_line = 0;
  bool has_whole_number = false;
  for (size_t row = 0; row < table.row_count(); ++row) {
    for (const size_t column : columns) {
      const std::string_view number = table.cell(row, column);
      const size_t mark = number.find_first_of(",.");
      if (mark == std::string_view::npos) {
        has_whole_number = has_whole_number || number.find_first_of("123456789") != std::string_view::npos;
        continue;
      }
      if (!may_group_thousands(number, mark) || (number[mark] == '.' && table.separator != Separator::semicolon))
        return std::nullopt;
      if (marked.empty()) marked = number;
      if (!padded.empty() || !number.ends_with('0')) continue;
      padded = number;
      padded_line = table.row_lines[row];
    }
  }
  // A program that writes 600 without decimals does not write 1.2 as 1,200.
  if (!padded.empty() && has_whole_number) {
    throw InputError(
        table.file, fmt::format("line {}", padded_line), quoted_excerpt(padded),
        "its mark may be decimal or may group thousands; write numbers without grouping, such as 1200 or 1.2");
  }
  if (marked.empty()) return std::nullopt;
  return fmt::format("the mark in {} is read as a decimal mark", quoted_excerpt(marked));
}

}  // namespace metavie
