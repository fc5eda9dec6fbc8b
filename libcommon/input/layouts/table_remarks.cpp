#include "input/layouts/table_remarks.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "input/entry.hpp"
#include "platform/errors.hpp"

namespace metavie {
namespace {

bool take_row_of_units(TextTable& table, const TableLine& line) {
  std::vector<std::string> units;
  for (const std::string_view cell : split_cells(line.text, table.separator)) {
    const std::vector<std::string> words = heading_words(cell);
    if (words.size() > 1 || (words.size() == 1 && !micrometres_in_unit(words[0]) && !radians_in_unit(words[0])))
      return false;
    units.push_back(words.empty() ? "" : words[0]);
  }
  if (units.size() < 2 || units.size() > table.columns.size()) return false;
  for (size_t i = 0; i < units.size(); ++i) {
    if (table.columns[i].unit.empty()) table.columns[i].unit = units[i];
  }
  return true;
}

/// pandas heads unnamed columns 0, 1, 2, after an empty cell if it writes row numbers too.
bool starts_with_column_numbers(const TextTable& table) {
  const size_t first = table.cell(0, 0).empty() ? 1 : 0;
  for (size_t column = first; column < table.columns.size(); ++column) {
    if (table.cell(0, column) != std::to_string(column - first)) return false;
  }
  return table.header_line == 0 && !table.is_array;
}

/// The unit in "pitch 400 nm" or "wavelength (um): 0.6" belongs to that number, and a lone m is rarely a unit.
bool unit_may_speak_of_columns(const std::vector<std::string>& words, size_t unit) {
  static const Words leads{"in", "unit",    "units",      "are",         "is",
                           "of", "lengths", "dimensions", "coordinates", "positions"};
  const auto is_number = [&](size_t i) { return i < words.size() && words[i][0] >= '0' && words[i][0] <= '9'; };
  if (unit == 0 || std::ranges::count(leads, words[unit - 1]) > 0) return true;
  return words[unit] != "m" && !is_number(unit - 1) && !is_number(unit + 1);
}

}  // namespace

std::vector<std::string> read_layout_preamble(TextTable& table) {
  const TableLine* title = nullptr;
  for (const TableLine& line : table.preamble) {
    if (line.number > table.header_line && take_row_of_units(table, line)) continue;
    const bool is_rule = line.text.find_first_not_of("-=_+|,; \t") == std::string_view::npos;
    if (line.is_comment || is_rule) continue;
    if (table.header_line != 0 && line.number > table.header_line) {
      throw InputError(table.file, fmt::format("line {}", line.number), quoted_excerpt(line.text),
                       "is neither a row of numbers nor one of units; correct it, or start it with #");
    }
    if (table.header_line == 0 || looks_like_row(split_cells(line.text, table.separator))) title = &line;
  }
  std::vector<std::string> notes;
  if (title)
    notes.push_back(fmt::format("line {}, {}, is skipped as a title", title->number, quoted_excerpt(title->text)));
  if (!starts_with_column_numbers(table)) return notes;
  if (table.columns.size() > 2) {
    throw InputError(table.file, fmt::format("line {}", table.row_lines[0]), "",
                     "may be an atom, or the numbers of the columns as pandas writes them; put names in their place, "
                     "or write an atom's 1 as 1.0");
  }
  notes.push_back(fmt::format("line {} is read as an atom; if it numbers the columns, as pandas does, remove it",
                              table.row_lines[0]));
  return notes;
}

void refuse_other_unit_in_remarks(const TextTable& table, const std::string& case_unit) {
  for (const auto* remarks : {&table.preamble, &table.asides}) {
    for (const TableLine& line : *remarks) {
      const std::vector<std::string> words = heading_words(line.text);
      for (size_t i = 0; i < words.size(); ++i) {
        const auto length = micrometres_in_unit(words[i]);
        if (!length || length == micrometres_in_unit(case_unit) || !unit_may_speak_of_columns(words, i)) continue;
        throw InputError(
            table.file, fmt::format("line {}", line.number), quoted_excerpt(line.text),
            fmt::format(
                R"(speaks of {}, but the case is in {}; give the layout a "unit", to say which the table is in)",
                words[i], case_unit));
      }
    }
  }
}

}  // namespace metavie
