#include "input/layouts/table_values.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "input/layouts/rounding.hpp"
#include "input/layouts/table_remarks.hpp"
#include "input/layouts/table_totals.hpp"
#include "input/limits.hpp"
#include "input/text/thousands.hpp"
#include "platform/errors.hpp"

namespace metavie {

LayoutTable::LayoutTable(TextTable table, const Entry& layout, Case& problem)
    : table_(std::move(table)),
      columns_(find_layout_columns(table_, layout.find("columns"), problem.notes)),
      factors_(table_.columns.size(), 1) {
  for (const std::string& text : read_layout_preamble(table_)) note(problem, text);
  if (const auto text = drop_summary_rows(table_, columns_)) note(problem, *text);
  refuse_row_of_sums(table_, columns_);
  choose_factors(layout.find("unit"), problem);
  check_thousands(problem);
  if (!layout.find("unit")) note_unlikely_sizes(problem);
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
  return fmt::format("{}, {}", table_.place(row), table_.columns[columns_.at(quantity)].name);
}

void LayoutTable::refuse(size_t row, Quantity quantity, const std::string& mend) const {
  throw InputError(table_.file, place(row, quantity), quoted_excerpt(cell(row, quantity)), mend);
}

void LayoutTable::note(Case& problem, const std::string& text) const {
  problem.notes.push_back(fmt::format("{}: {}", table_.file.filename().string(), text));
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
    } else if (quantity == Quantity::angle || quantity == Quantity::sidewall_degrees) {
      const auto radians = radians_in_unit(column.unit.empty() ? "deg" : column.unit);
      if (!radians) refuse_unit("use deg or rad");
      factors_[position] = quantity == Quantity::angle ? *radians : without_rounding_noise(*radians * 180 / pi);
    } else if (!column.unit.empty() && column.unit != "1") {
      refuse_unit("leave it out");
    }
  }
  if (!bare.empty() && !unit) refuse_other_unit_in_remarks(table_, problem.unit);
  if (!bare.empty() && has_other_unit) {
    note(problem, fmt::format("no unit is stated for {}, so {} is used", fmt::join(bare, ", "), default_unit));
  } else if (unit && has_other_unit) {
    note(problem, "the units in the headings are used, not layout.unit");
  }
}

void LayoutTable::check_thousands(Case& problem) const {
  std::vector<size_t> lengths;
  for (const auto& [quantity, column] : columns_) {
    if (is_length(quantity)) lengths.push_back(column);
  }
  if (const auto doubt = check_thousands_marks(table_, lengths)) note(problem, *doubt);
}

/// A table in another unit than the case's is otherwise valid, if it gives the sizes along with the positions.
void LayoutTable::note_unlikely_sizes(Case& problem) const {
  constexpr double least_wavelengths = 2e-3, most_wavelengths = 20;
  double largest = 0;
  for (const auto& [quantity, column] : columns_) {
    if (!is_shape_size(quantity) || !is_length(quantity) || !table_.columns[column].unit.empty()) continue;
    for (size_t row = 0; row < table_.row_count(); ++row) {
      largest = std::max(largest, parse_cell_number(table_.cell(row, column)).value_or(0));
    }
  }
  const double wavelengths = largest / std::ranges::min(problem.wavelengths);
  if (largest == 0 || (wavelengths >= least_wavelengths && wavelengths <= most_wavelengths)) return;
  note(problem,
       fmt::format(R"(states no unit, and in the case's, {}, its largest size is {:.2g} wavelengths; if it is )"
                   R"(in another, give the layout a "unit")",
                   problem.unit, wavelengths));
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
