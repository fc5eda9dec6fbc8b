#pragma once

#include "input/case.hpp"
#include "input/layouts/table_columns.hpp"

namespace metavie {

/// A layout table's cells by quantity, with lengths in the case's unit and angles in radians.
class LayoutTable {
 public:
  /// Settles the columns and their units from the table and the `layout`, and adds notes to the case.
  LayoutTable(TextTable table, const Entry& layout, Case& problem);

  [[nodiscard]] const TextTable& text() const { return table_; }
  [[nodiscard]] const LayoutColumns& columns() const { return columns_; }
  [[nodiscard]] bool has(Quantity quantity) const { return columns_.contains(quantity); }

  /// Empty, or 0, where the table has no such column.
  [[nodiscard]] std::string_view cell(size_t row, Quantity quantity) const;
  [[nodiscard]] double value(size_t row, Quantity quantity) const;

  /// Such as "line 7, radius".
  [[nodiscard]] std::string place(size_t row, Quantity quantity) const;
  [[noreturn]] void refuse(size_t row, Quantity quantity, const std::string& mend) const;

 private:
  void choose_factors(const std::optional<Entry>& unit, Case& problem);
  void check_thousands(Case& problem) const;
  void note_unlikely_sizes(Case& problem) const;
  void note_small_angles(Case& problem) const;
  void note(Case& problem, const std::string& text) const;

  TextTable table_;
  LayoutColumns columns_;
  std::vector<double> factors_;  ///< For each column.
};

}  // namespace metavie
