#include "input/text/table_header.hpp"

#include <algorithm>
#include <string>

namespace metavie {
namespace {

constexpr size_t longest_header_line = 10'000;
constexpr size_t most_lines_below_header = 100;
constexpr size_t most_title_lines = 100;

/// The ways to cut a line into headings, the likelier first.
std::vector<std::vector<TableColumn>> header_readings(std::string_view line, Separator rows) {
  std::vector<std::vector<TableColumn>> readings;
  if (rows != Separator::blanks) readings.push_back(parse_headings(line, rows));
  std::string aligned(line);  // Here a single space lies within a heading.
  replace_every(aligned, "  ", "\t");
  readings.push_back(parse_headings(aligned, Separator::tab));
  std::erase_if(readings.back(), [](const TableColumn& column) { return column.heading.empty(); });
  readings.push_back(parse_headings(line, Separator::semicolon));
  for (const Separator separator : {Separator::comma, Separator::blanks}) {
    readings.push_back(with_units_rejoined(parse_headings(line, separator)));
  }
  std::string bracketed(line);  // Here a unit ends a heading, as in "X Position (um) Y Position (um)".
  replace_every(bracketed, ") ", ")\t");
  replace_every(bracketed, "] ", "]\t");
  readings.push_back(parse_headings(bracketed, Separator::tab));
  return readings;
}

bool names_known_columns(const std::vector<TableColumn>& columns, size_t width, const KnownColumn& is_known) {
  const auto is_prose = [](const TableColumn& column) { return column.name == "and" || column.name == "vs"; };
  const size_t known = std::ranges::count_if(columns, is_known);
  return known >= 2 && (2 * known >= columns.size() || columns.size() == width) &&
         std::ranges::none_of(columns, is_prose);
}

}  // namespace

std::optional<std::vector<TableColumn>> known_header(const TableLine& line, Separator rows, size_t width,
                                                     const KnownColumn& is_known) {
  if (line.text.size() > longest_header_line) return std::nullopt;
  std::vector<std::string_view> texts{line.text};
  const size_t label_end = line.text.find(':');  // As in "# Columns: x y".
  if (label_end != std::string_view::npos) texts.push_back(line.text.substr(label_end + 1));
  std::optional<std::vector<TableColumn>> best, misfit;
  for (const std::string_view text : texts) {
    for (const std::vector<TableColumn>& columns : header_readings(text, rows)) {
      if (!names_known_columns(columns, width, is_known)) continue;
      if (!misfit) misfit = columns;
      if (columns.size() != width) continue;
      if (!best || std::ranges::count_if(columns, is_known) > std::ranges::count_if(*best, is_known)) best = columns;
    }
  }
  return best ? best : misfit;
}

size_t find_header_below_titles(std::span<const TableLine> lines, Separator rows, const KnownColumn& is_known) {
  for (size_t i = 0; i < std::min(lines.size(), most_title_lines); ++i) {
    if (lines[i].is_comment && known_header(lines[i], rows, 0, is_known)) break;
    if (lines[i].is_comment) continue;
    const std::vector<std::string_view> cells = split_cells(lines[i].text, rows);
    const size_t numbers = count_numbers(cells);
    if (numbers >= 2 && numbers + std::ranges::count(cells, std::string_view()) == cells.size()) break;
    if (numbers == 0 && known_header(lines[i], rows, 0, is_known)) return i;
  }
  return 0;
}

void take_header_from_preamble(TextTable& table, size_t width, const KnownColumn& is_known) {
  std::vector<TableLine>& preamble = table.preamble;
  const auto take = [&](auto line, std::vector<TableColumn> columns) {
    table.header_line = line->number;
    table.columns = std::move(columns);
    preamble.erase(std::next(line).base());
  };
  const auto highest = preamble.rbegin() + std::min(preamble.size(), most_lines_below_header);
  for (const bool in_comment : {false, true}) {
    for (auto line = preamble.rbegin(); line != highest; ++line) {
      if (line->is_comment != in_comment) continue;
      if (auto columns = known_header(*line, table.separator, width, is_known)) return take(line, std::move(*columns));
    }
  }
  // Unknown names still make a header if they fit the rows; but so may a title's words, unless one of them is known.
  const auto nearest = std::find_if(preamble.rbegin(), highest, [](const TableLine& line) { return !line.is_comment; });
  if (nearest == highest || nearest->text.size() > longest_header_line) return;
  std::vector<TableColumn> columns = parse_headings(nearest->text, table.separator);
  const bool may_be_title = table.separator == Separator::blanks && std::ranges::none_of(columns, is_known);
  if (columns.size() != width) columns = with_units_rejoined(columns);
  if (columns.size() == width && !may_be_title) take(nearest, std::move(columns));
}

}  // namespace metavie
