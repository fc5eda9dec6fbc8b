#include "input/text/table_lines.hpp"

#include <algorithm>

namespace metavie {
namespace {

/// These stand for a value, and must not pass for comments.
bool starts_with_spreadsheet_error(std::string_view text) {
  static constexpr std::string_view errors[] = {"#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NUM!", "#NAME?", "#NULL!"};
  return std::ranges::any_of(errors, [&](std::string_view error) { return text.starts_with(error); });
}

TableLine without_comment_marks(std::string_view line, size_t number) {
  const std::string_view text = trim_blanks(line);
  const bool is_comment = text.find_first_of("#%!") == 0 || text.starts_with("//") || text.starts_with("```");
  if (is_comment && !starts_with_spreadsheet_error(text)) {
    return {text.substr(std::min(text.size(), text.find_first_not_of("#%!/`"))), number, true};
  }
  const size_t mark = line.find('#');
  const bool ends_in_comment =
      mark != std::string_view::npos && mark > 0 && (line[mark - 1] == ' ' || line[mark - 1] == '\t') &&
      !starts_with_spreadsheet_error(line.substr(mark)) && std::ranges::count(line.substr(0, mark), '"') % 2 == 0;
  return {ends_in_comment ? line.substr(0, mark - 1) : line, number, false};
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

std::vector<TableLine> filled_lines(std::string_view text) {
  std::vector<TableLine> lines;
  for (size_t number = 1; !text.empty(); ++number) {
    const TableLine line = without_comment_marks(take_line(text), number);
    if (line.text.find_first_not_of(" \t,;\"\x1A") != std::string_view::npos) lines.push_back(line);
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
  // From the end, since a title may hold numbers too.
  for (auto line = lines.rbegin(); line != lines.rend(); ++line) {
    const auto separator = line->is_comment ? std::nullopt : separator_of_row(line->text);
    if (separator == Separator::tab && !tabs_delimit_cells(lines)) return Separator::blanks;
    if (separator) return separator;
  }
  return std::nullopt;
}

}  // namespace metavie
