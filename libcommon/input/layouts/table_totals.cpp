#include "input/layouts/table_totals.hpp"

#include <fmt/format.h>

#include <cmath>

#include "platform/errors.hpp"

namespace metavie {
namespace {

/// The one word of a cell, if it has no other but "grand".
std::string summary_word(std::string_view cell) {
  constexpr size_t longest = 20;
  if (cell.empty() || cell.size() > longest || parse_cell_number(cell)) return "";
  std::vector<std::string> words = heading_words(cell);
  std::erase(words, "grand");
  return words.size() == 1 ? words[0] : "";
}

}  // namespace

std::optional<std::string> drop_summary_rows(TextTable& table, const LayoutColumns& columns) {
  const size_t width = table.columns.size();
  std::vector<bool> holds_names(width);
  for (const auto& [quantity, column] : columns) holds_names[column] = quantity >= Quantity::atom;
  std::vector<size_t> summaries;
  bool is_sure = false;  // An atom may well be called "min" or "max".
  for (size_t row = 0; row < table.row_count(); ++row) {
    for (size_t column = 0; column < width; ++column) {
      const std::string word = holds_names[column] ? "" : summary_word(table.cell(row, column));
      const bool sums_up =
          is_among_words(word, {"total", "totals", "subtotal", "sum", "summe", "gesamt", "Σ", "合计", "合計", "总计",
                                "mean", "average", "avg", "median", "std", "stdev", "count"});
      if (!sums_up && !is_among_words(word, {"min", "max", "minimum", "maximum"})) continue;
      is_sure |= sums_up;
      summaries.push_back(row);
      break;
    }
  }
  if (!is_sure || summaries.size() == table.row_count()) return std::nullopt;
  const std::string note =
      fmt::format("{} sums up other rows, and is no atom{}", table.place(summaries[0]),
                  summaries.size() > 1 ? fmt::format("; nor are {} more such", summaries.size() - 1) : "");
  size_t kept = 0;
  for (size_t row = 0; row < table.row_count(); ++row) {
    if (std::ranges::binary_search(summaries, row)) continue;
    for (size_t column = 0; column < width; ++column) table.cells[kept * width + column] = table.cell(row, column);
    table.row_lines[kept++] = table.row_lines[row];
  }
  table.row_lines.resize(kept);
  table.cells.resize(kept * width);
  return note;
}

void refuse_row_of_sums(const TextTable& table, const LayoutColumns& columns) {
  constexpr size_t fewest_rows = 4;  // Of three atoms, the last may be the sum of the others by chance.
  if (table.row_count() < fewest_rows || table.is_array) return;
  const size_t last = table.row_count() - 1;
  bool has_size = false;
  for (const auto& [quantity, column] : columns) {
    if (!is_length(quantity)) continue;
    double sum = 0, scale = 0;
    for (size_t row = 0; row < last; ++row) {
      const double value = parse_cell_number(table.cell(row, column)).value_or(0);
      sum += value;
      scale += std::abs(value);
    }
    if (!(std::abs(parse_cell_number(table.cell(last, column)).value_or(0) - sum) <= 1e-5 * scale)) return;
    has_size |= is_shape_size(quantity) && sum > 0;
  }
  if (!has_size) return;
  throw InputError(table.file, table.place(last), "",
                   "holds the sums of the rows above it; remove it, or, if it is an atom, move it up");
}

}  // namespace metavie
