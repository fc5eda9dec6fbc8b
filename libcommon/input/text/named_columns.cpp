#include "input/text/named_columns.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "input/units.hpp"
#include "platform/errors.hpp"

namespace metavie {
namespace {

std::string place_of_header(const TextTable& table) {
  return fmt::format("line {}", std::max<size_t>(1, table.header_line));
}

}  // namespace

std::optional<size_t> find_column(const TextTable& table, const std::string& name) {
  std::optional<size_t> found;
  for (size_t column = 0; column < table.columns.size(); ++column) {
    if (table.columns[column].name != name) continue;
    if (found) refuse_heading(table, column, "it is given twice; keep one");
    found = column;
  }
  return found;
}

size_t column_named(const TextTable& table, const std::string& name, const char* header) {
  if (const auto column = find_column(table, name)) return *column;
  refuse_header(table, fmt::format(R"(has no column "{}"; head the table with {})", name, header));
}

ScaledColumn length_column(const TextTable& table, size_t column, const std::string& unit) {
  if (table.columns[column].unit.empty()) return {column, 1};
  const std::optional<double> micrometres = micrometres_in_unit(table.columns[column].unit);
  if (!micrometres) refuse_heading(table, column, "use a unit of length, such as nm or um");
  return {column, *micrometres * std::pow(10.0, -6 - decimal_exponent_of_unit(unit))};
}

ScaledColumn angle_column(const TextTable& table, size_t column) {
  const std::optional<double> radians = radians_in_unit(table.columns[column].unit);
  if (!radians)
    refuse_heading(table, column, fmt::format("state its unit, as {0} (deg) or {0} (rad)", table.columns[column].name));
  return {column, *radians};
}

void refuse_header(const TextTable& table, const std::string& mend) {
  throw InputError(table.file, place_of_header(table), "", mend);
}

void refuse_heading(const TextTable& table, size_t column, const std::string& mend) {
  throw InputError(table.file, place_of_header(table), quoted_excerpt(table.columns[column].heading), mend);
}

}  // namespace metavie
