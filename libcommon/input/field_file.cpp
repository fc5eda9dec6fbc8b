#include "input/field_file.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "input/limits.hpp"
#include "input/text/named_columns.hpp"
#include "input/text/text_file.hpp"
#include "platform/errors.hpp"

namespace metavie {
namespace {

constexpr const char* field_header = "x, y, and one or more of Ex_re, Ex_im, Ey_re and Ey_im";
constexpr std::array<std::string_view, 4> field_columns{"ex_re", "ex_im", "ey_re", "ey_im"};
/// Of a step. It allows for coordinates that were printed to a few digits.
constexpr double grid_slack = 0.02;

bool is_field_column(const TableColumn& column) {
  return column.name == "x" || column.name == "y" || std::ranges::count(field_columns, column.name) > 0;
}

/// The even steps that the values lie on, if they do.
Vector even_axis(const TextTable& table, const ScaledColumn& column) {
  std::vector<double> values;
  for (size_t row = 0; row < table.row_count(); ++row) values.push_back(column.at(table, row));
  std::ranges::sort(values);
  double widest = 0;
  for (size_t i = 1; i < values.size(); ++i) widest = std::max(widest, values[i] - values[i - 1]);
  if (widest == 0) refuse_heading(table, column.column, "it has one value; give the field on a grid in x and y");
  Index count = 1;
  for (size_t i = 1; i < values.size(); ++i) count += values[i] - values[i - 1] > widest / 2 ? 1 : 0;
  return Vector::LinSpaced(count, values.front(), values.back());
}

Index step_of_row(const TextTable& table, size_t row, const ScaledColumn& column, const Vector& axis) {
  const double steps = (column.at(table, row) - axis[0]) / (axis[1] - axis[0]);
  if (std::abs(steps - std::round(steps)) > grid_slack)
    throw InputError(
        table.file, fmt::format("line {}", table.row_lines[row]), quoted_excerpt(table.cell(row, column.column)),
        fmt::format("{} is not on even steps; sample the field on an even grid", table.columns[column.column].name));
  return std::lround(steps);
}

/// For each of `field_columns`, those that the table has.
std::vector<std::pair<size_t, size_t>> columns_of_parts(const TextTable& table) {
  std::vector<std::pair<size_t, size_t>> found;
  for (const TableColumn& given : table.columns) {
    const size_t column = column_named(table, given.name, field_header);  // It refuses any that is given twice.
    if (const auto part = std::ranges::find(field_columns, given.name); part != field_columns.end()) {
      found.emplace_back(part - field_columns.begin(), column);
    } else if (!is_field_column(given) && !is_among_words(given.name, {"z", "ez_re", "ez_im"})) {
      refuse_heading(table, column, fmt::format("unknown column; head the table with {}", field_header));
    }
  }
  return found;
}

}  // namespace

SampledField read_field_file(const std::filesystem::path& file, const std::string& unit) {
  const std::vector<TextTable> tables =
      parse_text_tables(read_text_file(file, limits::table_bytes), file, is_field_column);
  if (tables.size() > 1) refuse_heading(tables[1], 0, "a second table starts here; give one field");
  const TextTable& table = tables.front();
  const ScaledColumn x = length_column(table, column_named(table, "x", field_header), unit),
                     y = length_column(table, column_named(table, "y", field_header), unit);
  const auto parts = columns_of_parts(table);
  SampledField field{even_axis(table, x), even_axis(table, y), {}};
  if (field.x.size() * field.y.size() > std::ssize(table.row_lines))
    throw InputError(
        file, fmt::format("has {} rows, and its grid of {} by {} needs one for each sample; add the missing ones",
                          table.row_count(), field.x.size(), field.y.size()));
  field.parts.fill(ComplexMatrix::Zero(field.x.size(), field.y.size()));
  MatrixOf<size_t> lines = MatrixOf<size_t>::Zero(field.x.size(), field.y.size());
  for (size_t row = 0; row < table.row_count(); ++row) {
    const Index i = step_of_row(table, row, x, field.x), j = step_of_row(table, row, y, field.y);
    if (const size_t earlier = std::exchange(lines(i, j), table.row_lines[row]); earlier > 0)
      throw InputError(file, fmt::format("line {}", table.row_lines[row]), "",
                       fmt::format("has the x and y of line {}; keep one", earlier));
    for (const auto& [part, column] : parts)
      field.parts[part / 2](i, j) += table.number(row, column) * (part % 2 == 0 ? Complex(1) : Complex(0, 1));
  }
  const double largest = std::max(field.parts[0].cwiseAbs().maxCoeff(), field.parts[1].cwiseAbs().maxCoeff());
  if (largest == 0)
    throw InputError(file, fmt::format("its field is 0 everywhere; head the table with {}", field_header));
  for (ComplexMatrix& part : field.parts) part /= largest;
  return field;
}

}  // namespace metavie
