#pragma once

#include <optional>

#include "input/text/table.hpp"

/// Columns that a table must have. `header` says, for a message, how to head it.
namespace metavie {

struct ScaledColumn {
  size_t column = 0;
  double scale = 1;

  [[nodiscard]] double at(const TextTable& table, size_t row) const { return scale * table.number(row, column); }
};

/// Throws InputError if two columns have the name.
[[nodiscard]] std::optional<size_t> find_column(const TextTable& table, const std::string& name);

[[nodiscard]] size_t column_named(const TextTable& table, const std::string& name, const char* header);

/// Scaled to the `unit`, which is also that of a heading with none.
[[nodiscard]] ScaledColumn length_column(const TextTable& table, size_t column, const std::string& unit);

/// Scaled to radians. Its heading must state a unit.
[[nodiscard]] ScaledColumn angle_column(const TextTable& table, size_t column);

[[noreturn]] void refuse_header(const TextTable& table, const std::string& mend);

[[noreturn]] void refuse_heading(const TextTable& table, size_t column, const std::string& mend);

}  // namespace metavie
