#include "input/text/table_lines.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "input/limits.hpp"
#include "platform/errors.hpp"

namespace metavie {
namespace {

/// These stand for a value, and must not pass for comments.
bool starts_with_spreadsheet_error(std::string_view text) {
  static constexpr std::string_view errors[] = {"#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NUM!", "#NAME?", "#NULL!"};
  return std::ranges::any_of(errors, [&](std::string_view error) { return text.starts_with(error); });
}

/// The position of the mark of a comment that follows cells. "%", "!" and "//" occur in headings and names too, so they
/// count only between a number and a space.
size_t find_aside(std::string_view line) {
  bool quoted = false;
  char previous = ' ';  // But for blanks.
  for (size_t i = 0; i < line.size(); ++i) {
    if (line[i] == ' ' || line[i] == '\t') continue;
    if (line[i] == '"') quoted = !quoted;
    const std::string_view rest = line.substr(i);
    const bool after_blank = i > 0 && (line[i - 1] == ' ' || line[i - 1] == '\t');
    const bool after_number = previous >= '0' && previous <= '9';
    previous = line[i];
    if (quoted || !after_blank) continue;
    if (line[i] == '#' && !starts_with_spreadsheet_error(rest)) return i;
    if (after_number && (rest.starts_with("% ") || rest.starts_with("! ") || rest.starts_with("// "))) return i;
  }
  return std::string_view::npos;
}

std::string_view after_comment_marks(std::string_view comment) {
  return comment.substr(std::min(comment.size(), comment.find_first_not_of("#%!/`")));
}

TableLine without_comment_marks(std::string_view line, size_t number) {
  const std::string_view text = trim_blanks(line);
  // A spreadsheet quotes a comment that holds a separator.
  if (text.starts_with("\"# ")) return {text.substr(2, text.rfind('"') - 2), number, true};
  const bool is_comment = text.find_first_of("#%!") == 0 || text.starts_with("//") || text.starts_with("```");
  if (is_comment && !starts_with_spreadsheet_error(text)) return {after_comment_marks(text), number, true};
  const size_t mark = find_aside(line);
  if (mark == std::string_view::npos) return {line, number, false};
  return {line.substr(0, mark - 1), number, false, after_comment_marks(line.substr(mark))};
}

size_t count_filled_cells(std::span<const std::string_view> cells) {
  return cells.size() - std::ranges::count(cells, std::string_view());
}

/// The one that leaves the largest share of numbers: "0,5 1,5" is two numbers, not "0", "5 1" and "5".
std::optional<Separator> separator_of_row(std::string_view line) {
  std::optional<Separator> best;
  double best_share = 0;
  for (const Separator separator : {Separator::semicolon, Separator::tab, Separator::comma, Separator::blanks}) {
    const std::vector<std::string_view> cells = split_cells(line, separator);
    if (!looks_like_row(cells)) continue;
    const double share = static_cast<double>(count_numbers(cells)) / static_cast<double>(count_filled_cells(cells));
    if (share <= best_share) continue;
    best = separator;
    best_share = share;
  }
  return best;
}

/// A spreadsheet writes as many tabs in every row, and two in succession only around an empty cell. Tabs that are
/// uneven, or doubled in every row, just align the columns.
bool tabs_delimit_cells(std::span<const TableLine> lines) {
  std::optional<std::ptrdiff_t> tabs;
  bool always_doubled = true;
  for (const TableLine& line : lines) {
    if (line.is_comment || count_numbers(split_cells(line.text, Separator::blanks)) < 2) continue;
    const auto count = std::ranges::count(line.text, '\t');
    if (count != tabs.value_or(count)) return false;
    tabs = count;
    always_doubled = always_doubled && trim_blanks(line.text).find("\t\t") != std::string_view::npos;
  }
  return !always_doubled;
}

}  // namespace

std::string with_plain_blanks(std::string text) {
  for (const char* space : {"\u00A0", "\u2009", "\u202F", "\u3000", "\f"}) replace_every(text, space, " ");
  for (const char* end : {"\xC2\x85", "\u2028", "\u2029"}) replace_every(text, end, "\n");
  replace_every(text, "\u200B", "");
  return text;
}

std::vector<TableLine> filled_lines(std::string_view text, const std::filesystem::path& file) {
  std::vector<TableLine> lines;
  for (size_t number = 1; !text.empty(); ++number) {
    const std::string_view written = take_line(text);
    if (written.empty()) continue;
    if (std::ssize(written) > limits::table_line_bytes) {
      throw InputError(file, fmt::format("line {}", number), quoted_excerpt(written),
                       fmt::format("has over {} bytes; give each record a line", limits::table_line_bytes));
    }
    const TableLine line = without_comment_marks(written, number);
    if (line.text.find_first_not_of(" \t,;\"\x1A") == std::string_view::npos) continue;
    if (std::ssize(lines) == limits::table_lines) {
      throw InputError(
          file, fmt::format("line {}", number), "",
          fmt::format("the table has over {} filled lines; use at most {} rows", limits::table_lines, limits::atoms));
    }
    lines.push_back(line);
  }
  return lines;
}

size_t count_numbers(std::span<const std::string_view> cells) {
  return std::ranges::count_if(cells, [](std::string_view cell) { return parse_cell_number(cell).has_value(); });
}

bool looks_like_row(std::span<const std::string_view> cells) {
  const size_t numbers = count_numbers(cells);
  return numbers >= 2 && (parse_cell_number(cells[0]) || 2 * numbers > count_filled_cells(cells));
}

std::optional<Separator> find_separator(std::span<const TableLine> lines) {
  constexpr size_t most_bytes_tried = 1'000'000;  // So that a huge file of prose is soon refused.
  size_t tried = 0;
  // From the end, since a title may hold numbers too.
  for (auto line = lines.rbegin(); line != lines.rend() && tried < most_bytes_tried; ++line) {
    if (line->is_comment) continue;
    tried += line->text.size();
    const auto separator = separator_of_row(line->text);
    if (separator == Separator::tab && !tabs_delimit_cells(lines)) return Separator::blanks;
    if (separator) return separator;
  }
  return std::nullopt;
}

}  // namespace metavie
