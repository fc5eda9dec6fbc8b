#include "input/text/cells.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <limits>

#include "platform/errors.hpp"

namespace metavie {
namespace {

bool is_space_or_tab(char c) {
  return c == ' ' || c == '\t';
}

/// Where the cell at the start of `line` ends. A separator within its quotes does not end it.
size_t end_of_first_cell(std::string_view line, Separator separator) {
  const auto separates = [&](char c) {
    return separator == Separator::blanks ? is_space_or_tab(c) : c == static_cast<char>(separator);
  };
  size_t end = 0;
  while (end < line.size() && line[end] == ' ') ++end;
  while (end < line.size() && line[end] == '"') {  // A doubled quote closes and opens again.
    const size_t closing = line.find('"', end + 1);
    if (closing == std::string_view::npos) break;
    end = closing + 1;
  }
  while (end < line.size() && !separates(line[end])) ++end;
  return end;
}

std::optional<double> parse_c_number(std::string_view text) {
  if (text.starts_with('+') && !text.starts_with("+-")) text.remove_prefix(1);
  double value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (error == std::errc::invalid_argument || end != text.data() + text.size()) return std::nullopt;
  if (error != std::errc::result_out_of_range) return value;
  const bool underflows = text.find('-', 1) != std::string_view::npos;
  return underflows ? 0 : std::numeric_limits<double>::infinity();
}

/// Fortran leaves the letter out of an exponent of three digits: 0.150-102. The mantissa tells that from a range.
void restore_exponent_letter(std::string& number) {
  constexpr size_t exponent_size = 4, least_decimals = 3;
  const size_t first = number.find_first_not_of("+-"), point = number.find('.');
  if (point == std::string::npos || point > first + 1 || number.size() <= point + least_decimals + exponent_size)
    return;
  const size_t sign = number.size() - exponent_size;
  if (number.find_first_not_of("0123456789", point + 1) != sign || number[sign + 1] == '0') return;
  if (number[sign] == '-' || number[sign] == '+') number.insert(sign, 1, 'e');
}

}  // namespace

std::string_view trim_blanks(std::string_view text) {
  while (!text.empty() && is_space_or_tab(text.front())) text.remove_prefix(1);
  while (!text.empty() && is_space_or_tab(text.back())) text.remove_suffix(1);
  return text;
}

std::string_view take_line(std::string_view& text) {
  const std::string_view line = text.substr(0, text.find('\n'));
  text.remove_prefix(std::min(text.size(), line.size() + 1));
  return line;
}

std::vector<std::string_view> split_cells(std::string_view line, Separator separator) {
  std::vector<std::string_view> cells;
  while (!line.empty()) {
    if (separator == Separator::blanks) line = trim_blanks(line);
    const size_t end = end_of_first_cell(line, separator);
    const std::string_view cell = trim_blanks(line.substr(0, end));
    const bool quoted = cell.size() >= 2 && cell.front() == '"' && cell.back() == '"';
    cells.push_back(quoted ? trim_blanks(cell.substr(1, cell.size() - 2)) : cell);
    line.remove_prefix(std::min(line.size(), end + 1));
  }
  while (!cells.empty() && cells.back().empty()) cells.pop_back();
  return cells;
}

std::optional<double> parse_cell_number(std::string_view cell) {
  if (const auto value = parse_c_number(cell)) return value;
  // A comma at either end separates; it is no decimal mark.
  if (cell.starts_with(',') || cell.ends_with(',')) return std::nullopt;
  std::string text(cell);
  for (const char* typeset_minus : {"\u2212", "\u2013"}) replace_every(text, typeset_minus, "-");
  for (char& c : text) c = c == ',' ? '.' : (c == 'D' || c == 'd' || c == 'Q' || c == 'q') ? 'e' : c;
  restore_exponent_letter(text);
  return parse_c_number(text);
}

double finite_cell_number(std::string_view cell, const std::filesystem::path& file, size_t line,
                          std::string_view what) {
  const auto value = parse_cell_number(cell);
  if (value && std::isfinite(*value)) return *value;
  refuse_as_number(cell, file, fmt::format("line {}, {}", line, what));
}

void refuse_as_number(std::string_view cell, const std::filesystem::path& file, const std::string& place) {
  throw InputError(file, place, quoted_excerpt(cell), "must be a finite number; correct it, or remove its row");
}

std::string quoted_excerpt(std::string_view text) {
  size_t size = std::min<size_t>(text.size(), 60);
  while (size < text.size() && (text[size] & 0xC0) == 0x80) ++size;  // Cut between UTF-8 characters.
  std::string excerpt(text.substr(0, size));
  std::ranges::replace_if(
      excerpt, [](unsigned char c) { return c < ' '; }, ' ');
  return '"' + excerpt + (size < text.size() ? "...\"" : "\"");
}

void replace_every(std::string& text, std::string_view found, std::string_view replacement) {
  std::string result;
  size_t done = 0;
  for (size_t at = text.find(found); at != std::string::npos; at = text.find(found, done)) {
    result.append(text, done, at - done).append(replacement);
    done = at + found.size();
  }
  if (done > 0) text = std::move(result.append(text, done));
}

}  // namespace metavie
