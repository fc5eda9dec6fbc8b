#include "input/text/table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <span>

#include "input/limits.hpp"
#include "input/text/table_header.hpp"
#include "platform/errors.hpp"

namespace metavie {
namespace {

constexpr size_t most_tables_in_a_file = 100;

[[noreturn]] void refuse_table_line(const TextTable& table, const TableLine& line, const std::string& mend) {
  throw InputError(table.file, fmt::format("line {}", line.number), quoted_excerpt(trim_blanks(line.text)), mend);
}

/// The position of the first row, or the end. Rows with a bad cell count, so that none is lost as a title.
size_t find_first_row(std::span<const TableLine> lines, Separator separator) {
  const auto is_row = [&](const TableLine& line) {
    return !line.is_comment && looks_like_row(split_cells(line.text, separator));
  };
  size_t first = std::ranges::find_if(lines, is_row) - lines.begin();
  if (first == lines.size()) return first;
  const size_t width = split_cells(lines[first].text, separator).size();
  for (size_t above = first; above-- > 0;) {
    if (lines[above].is_comment) continue;
    const std::vector<std::string_view> cells = split_cells(lines[above].text, separator);
    const bool starts_with_number = !cells.empty() && parse_cell_number(cells[0]);
    const bool has_other_separator = find_separator(lines.subspan(above, 1)).has_value();
    if (!starts_with_number && !has_other_separator && (cells.size() != width || count_numbers(cells) + 1 < width))
      break;
    first = above;
  }
  return first;
}

/// Whether the rows start with 0, 1 or with 1, 2, as the row names of pandas and R do.
bool starts_with_row_numbers(std::span<const TableLine> rows, Separator separator) {
  if (rows.size() < 2) return false;
  const auto first = split_cells(rows[0].text, separator), second = split_cells(rows[1].text, separator);
  if (first.empty() || second.empty()) return false;
  return (first[0] == "0" && second[0] == "1") || (first[0] == "1" && second[0] == "2");
}

void find_table_columns(TextTable& table, std::span<const TableLine> rows, const KnownColumn& is_known) {
  const size_t width = split_cells(rows[0].text, table.separator).size();
  if (width <= limits::table_columns) take_header_from_preamble(table, width, is_known);
  // Short rows are filled with empty cells, so without this a small file could take any amount of memory.
  if (std::max(width, table.columns.size()) > limits::table_columns) {
    refuse_table_line(table, rows[0],
                      fmt::format("the table has over {} columns; give each record a row", limits::table_columns));
  }
  if (table.header_line == 0) table.columns.resize(width);
  if (table.columns.size() < 2) {
    refuse_table_line(table, rows[0], "has one cell, but a row needs two or more; start a title with #");
  }
  if (table.columns.size() + 1 == width && starts_with_row_numbers(rows, table.separator)) {
    table.columns.insert(table.columns.begin(), TableColumn{});
  }
}

void append_table_row(TextTable& table, const TableLine& line, std::vector<std::string_view> cells) {
  const size_t width = table.columns.size();
  // Among blanks, nothing shows which cell is the missing one.
  if (cells.size() > width || (cells.size() < width && table.separator == Separator::blanks)) {
    const std::string model = table.header_line != 0 ? fmt::format("the header in line {}", table.header_line)
                                                     : fmt::format("line {}", table.row_lines.front());
    refuse_table_line(
        table, line,
        fmt::format("has {} cells, but {} has {}; give each column one value, and start a remark with #{}",
                    cells.size(), model, width,
                    table.separator == Separator::comma ? "; decimal commas need semicolons" : ""));
  }
  cells.resize(width);
  table.cells.insert(table.cells.end(), cells.begin(), cells.end());
  table.row_lines.push_back(line.number);
}

/// Appends rows up to the next header, and returns the lines from there on.
std::span<const TableLine> append_table_rows(TextTable& table, std::span<const TableLine> lines,
                                             const KnownColumn& is_known) {
  for (size_t i = 0; i < lines.size(); ++i) {
    std::vector<std::string_view> cells = split_cells(lines[i].text, table.separator);
    const bool has_number = std::ranges::any_of(cells, [](auto cell) { return parse_cell_number(cell).has_value(); });
    // Of several comments only the last can be a header, and a comment at the end heads nothing.
    const bool may_head =
        i > 0 && !has_number && (!lines[i].is_comment || (i + 1 < lines.size() && !lines[i + 1].is_comment));
    if (may_head && known_header(lines[i], table.separator, table.columns.size(), is_known)) return lines.subspan(i);
    if (!lines[i].is_comment) append_table_row(table, lines[i], std::move(cells));
  }
  return {};
}

/// Before the rows are split, and as if no other header followed. `earlier` cells are in the tables above.
void refuse_many_cells(const TextTable& table, size_t earlier, std::span<const TableLine> rows) {
  if (earlier + rows.size() * table.columns.size() <= static_cast<size_t>(limits::table_cells)) return;
  throw InputError(
      table.file,
      fmt::format("has {} lines of {} columns, and the limit is {} cells; remove the columns that are not read",
                  rows.size(), table.columns.size(), limits::table_cells));
}

std::vector<TableLine> asides_in(std::span<const TableLine> lines, size_t first_row) {
  std::vector<TableLine> asides;
  for (size_t i = 0; i < lines.size(); ++i) {
    if (lines[i].is_comment && i > first_row) asides.push_back(lines[i]);
    if (!lines[i].aside.empty()) asides.push_back({lines[i].aside, lines[i].number, true});
  }
  return asides;
}

/// With both in one table, one of them groups thousands, and 1,550 could mean either.
void refuse_mixed_decimal_marks(const TextTable& table) {
  const auto first_number_with = [&](char mark) -> size_t {
    const auto has_mark = [&](auto cell) { return cell.find(mark) != cell.npos && parse_cell_number(cell); };
    return std::ranges::find_if(table.cells, has_mark) - table.cells.begin();
  };
  const size_t comma = first_number_with(',');
  if (comma == table.cells.size()) return;
  const size_t point = first_number_with('.');
  if (point == table.cells.size()) return;
  const size_t width = table.columns.size();
  throw InputError(
      table.file, fmt::format("line {}", table.row_lines[comma / width]), quoted_excerpt(table.cells[comma]),
      fmt::format("has a comma, but {} in line {} has a point; use one decimal mark, and none for thousands",
                  quoted_excerpt(table.cells[point]), table.row_lines[point / width]));
}

}  // namespace

double TextTable::number(size_t row, size_t column) const {
  const std::string& name = columns[column].name;
  if (const auto value = parse_cell_number(cell(row, column)); value && std::isfinite(*value)) return *value;
  refuse_as_number(cell(row, column), file,
                   fmt::format("{}, {}", place(row), name.empty() ? fmt::format("column {}", column + 1) : name));
}

std::vector<TextTable> parse_text_tables(std::string text, const std::filesystem::path& file,
                                         const KnownColumn& is_known) {
  const auto owner = std::make_shared<const std::string>(with_plain_blanks(std::move(text)));
  const std::vector<TableLine> lines = filled_lines(*owner, file);
  const auto separator = find_separator(lines);
  if (!separator) {
    throw InputError(file, "holds no row of two or more numbers; separate them by commas, semicolons, tabs or spaces");
  }
  std::vector<TextTable> tables;
  size_t cells = 0;
  for (std::span<const TableLine> rest = lines; !rest.empty();) {
    if (tables.size() == most_tables_in_a_file) {
      refuse_table_line(tables.back(), rest[0], fmt::format("the file has over {} headers; keep one", tables.size()));
    }
    TextTable& table = tables.emplace_back();
    table.file = file;
    table.separator = *separator;
    table.text = owner;
    const size_t header = find_header_below_titles(rest, *separator, is_known);
    const size_t first = header + find_first_row(rest.subspan(header), *separator);
    if (first == rest.size()) refuse_table_line(table, rest[0], "no row of numbers follows; add rows, or remove it");
    table.preamble.assign(rest.begin(), rest.begin() + first);
    find_table_columns(table, rest.subspan(first), is_known);
    refuse_many_cells(table, cells, rest.subspan(first));
    const std::span<const TableLine> next = append_table_rows(table, rest.subspan(first), is_known);
    table.asides = asides_in(rest.first(rest.size() - next.size()), first);
    cells += table.cells.size();
    rest = next;
    refuse_mixed_decimal_marks(table);
  }
  return tables;
}

}  // namespace metavie
