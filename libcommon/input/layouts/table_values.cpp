#include "input/layouts/table_values.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "input/layouts/rounding.hpp"
#include "input/limits.hpp"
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

LayoutTable::LayoutTable(TextTable table, const Entry& layout, Case& problem)
    : table_(std::move(table)),
      columns_(find_layout_columns(table_, layout.find("columns"), problem.notes)),
      factors_(table_.columns.size(), 1) {
  read_preamble(problem);
  choose_factors(layout.find("unit"), problem);
  check_thousands(problem);
  note_small_angles(problem);
}

std::string_view LayoutTable::cell(size_t row, Quantity quantity) const {
  return has(quantity) ? table_.cell(row, columns_.at(quantity)) : std::string_view();
}

double LayoutTable::value(size_t row, Quantity quantity) const {
  const auto found = columns_.find(quantity);
  if (found == columns_.end()) return 0;
  const double factor = factors_[found->second], value = factor * table_.number(row, found->second) + 0.0;
  if (std::abs(value) > limits::largest_number) {
    refuse(row, quantity,
           fmt::format("is past the limit of {:g}; check the value and its unit", limits::largest_number));
  }
  return is_shape_size(quantity) || (is_length(quantity) && factor != 1) ? without_rounding_noise(value) : value;
}

std::string LayoutTable::place(size_t row, Quantity quantity) const {
  return fmt::format("line {}, {}", table_.row_lines[row], table_.columns[columns_.at(quantity)].name);
}

void LayoutTable::refuse(size_t row, Quantity quantity, const std::string& mend) const {
  throw InputError(table_.file, place(row, quantity), quoted_excerpt(cell(row, quantity)), mend);
}

void LayoutTable::note(Case& problem, const std::string& text) const {
  problem.notes.push_back(fmt::format("{}: {}", table_.file.filename().string(), text));
}

/// A line that is dropped above the rows could be a damaged row, and so a lost atom.
void LayoutTable::read_preamble(Case& problem) {
  const TableLine* title = nullptr;
  for (const TableLine& line : table_.preamble) {
    if (line.number > table_.header_line && take_row_of_units(line)) continue;
    const bool is_rule = line.text.find_first_not_of("-=_+|,; \t") == std::string_view::npos;
    if (line.is_comment || is_rule || line.number < table_.header_line) continue;
    if (table_.header_line != 0) {
      throw InputError(table_.file, fmt::format("line {}", line.number), quoted_excerpt(line.text),
                       "is neither a row of numbers nor one of units; correct it, or start it with #");
    }
    title = &line;
  }
  if (title)
    note(problem, fmt::format("line {}, {}, is skipped as a title", title->number, quoted_excerpt(title->text)));
}

bool LayoutTable::take_row_of_units(const TableLine& line) {
  std::vector<std::string> units;
  for (const std::string_view cell : split_cells(line.text, table_.separator)) {
    const std::vector<std::string> words = heading_words(cell);
    if (words.size() > 1 || (words.size() == 1 && !micrometres_in_unit(words[0]) && !radians_in_unit(words[0])))
      return false;
    units.push_back(words.empty() ? "" : words[0]);
  }
  if (units.size() < 2 || units.size() > table_.columns.size()) return false;
  for (size_t i = 0; i < units.size(); ++i) {
    if (table_.columns[i].unit.empty()) table_.columns[i].unit = units[i];
  }
  return true;
}

void LayoutTable::choose_factors(const std::optional<Entry>& unit, Case& problem) {
  const std::string default_unit = unit ? unit->word({"nm", "um", "mm", "m"}) : problem.unit;
  std::vector<std::string> bare;
  bool has_other_unit = false;
  for (const auto& entry : columns_) {
    const Quantity quantity = entry.first;
    const size_t position = entry.second;
    const TableColumn& column = table_.columns[position];
    const auto refuse_unit = [&](const char* mend) {
      throw InputError(table_.file, fmt::format("column {}", position + 1), quoted_excerpt(column.heading),
                       fmt::format("the unit {} does not suit it; {}", quoted_excerpt(column.unit), mend));
    };
    if (is_length(quantity)) {
      const auto length = micrometres_in_unit(column.unit.empty() ? default_unit : column.unit);
      if (!length) refuse_unit("use nm, um, mm, cm or m");
      factors_[position] = without_rounding_noise(*length / *micrometres_in_unit(problem.unit));
      if (column.unit.empty()) bare.push_back(column.name);
      has_other_unit = has_other_unit || length != micrometres_in_unit(default_unit);
    } else if (quantity == Quantity::angle) {
      const auto radians = radians_in_unit(column.unit.empty() ? "deg" : column.unit);
      if (!radians) refuse_unit("use deg or rad");
      factors_[position] = *radians;
    } else if (!column.unit.empty() && column.unit != "1") {
      refuse_unit("leave it out");
    }
  }
  if (!bare.empty() && !unit) refuse_unit_in_remark(problem.unit);
  if (!bare.empty() && has_other_unit) {
    note(problem, fmt::format("no unit is stated for {}, so {} is used", fmt::join(bare, ", "), default_unit));
  } else if (unit && has_other_unit) {
    note(problem, "the units in the headings are used, not layout.unit");
  }
}

/// "Lengths in um" may or may not speak of the columns.
void LayoutTable::refuse_unit_in_remark(const std::string& case_unit) const {
  static const Words leads{"in", "unit",    "units",      "are",         "is",
                           "of", "lengths", "dimensions", "coordinates", "positions"};
  for (const TableLine& line : table_.preamble) {
    const std::vector<std::string> words = heading_words(line.text);
    for (size_t i = 0; i < words.size(); ++i) {
      const auto length = micrometres_in_unit(words[i]);
      if (!length || length == micrometres_in_unit(case_unit)) continue;
      if (i > 0 && std::ranges::count(leads, words[i - 1]) == 0) continue;
      throw InputError(
          table_.file, fmt::format("line {}", line.number), quoted_excerpt(line.text),
          fmt::format(R"(speaks of {}, but the case is in {}; give the layout a "unit", to say which the table is in)",
                      words[i], case_unit));
    }
  }
}

/// A program that writes 600 without decimals does not write 1.2 as 1,200.
void LayoutTable::check_thousands(Case& problem) const {
  std::optional<std::pair<size_t, Quantity>> marked, padded;
  bool has_whole_number = false;
  for (size_t row = 0; row < table_.row_count(); ++row) {
    for (const auto& [quantity, column] : columns_) {
      const std::string_view number = is_length(quantity) ? table_.cell(row, column) : "";
      const size_t mark = number.find_first_of(",.");
      if (mark == std::string_view::npos) {
        has_whole_number = has_whole_number || number.find_first_of("123456789") != std::string_view::npos;
        continue;
      }
      if (!may_group_thousands(number, mark) || (number[mark] == '.' && table_.separator != Separator::semicolon))
        return;
      if (!marked) marked = {row, quantity};
      if (!padded && number.ends_with('0')) padded = {row, quantity};
    }
  }
  if (padded && has_whole_number) {
    refuse(padded->first, padded->second,
           "its mark may be decimal or may group thousands; write numbers without grouping, such as 1200 or 1.2");
  }
  if (marked)
    note(problem,
         fmt::format("the mark in {} is read as a decimal mark", quoted_excerpt(cell(marked->first, marked->second))));
}

void LayoutTable::note_small_angles(Case& problem) const {
  if (!has(Quantity::angle) || !table_.columns[columns_.at(Quantity::angle)].unit.empty()) return;
  double largest = 0;
  for (size_t row = 0; row < table_.row_count(); ++row) {
    largest = std::max(largest, std::abs(table_.number(row, columns_.at(Quantity::angle))));
  }
  if (largest == 0 || largest > 6.3) return;
  note(
      problem,
      fmt::format(R"-(the angles are read as degrees, though none exceeds {:g}; for radians, head them "angle (rad)")-",
                  largest));
}

}  // namespace metavie
