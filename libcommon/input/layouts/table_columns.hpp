#pragma once

#include <map>
#include <optional>

#include "input/entry.hpp"
#include "input/text/table.hpp"

/// Tells what each column of a layout table holds.
namespace metavie {

/// What a column of a layout table gives. The lengths come first, up to `side`; the sizes of shapes run from `radius`
/// to `scale`.
enum class Quantity {
  x,
  y,
  z,
  radius,
  diameter,
  inner_radius,
  inner_diameter,
  height,
  size_x,
  size_y,
  corner_radius,
  arm_width,
  side,
  sidewall_degrees,
  scale,
  angle,
  n,
  k,
  atom,
  material
};

[[nodiscard]] inline bool is_length(Quantity quantity) {
  return quantity <= Quantity::side;
}

[[nodiscard]] inline bool is_shape_size(Quantity quantity) {
  return Quantity::radius <= quantity && quantity <= Quantity::scale;
}

/// The position of each quantity's column.
using LayoutColumns = std::map<Quantity, size_t>;

[[nodiscard]] bool is_layout_column(const TableColumn& column);

/// Goes by `names`, the layout's "columns", and otherwise by the header. The names replace the table's headings.
/// Throws InputError for a column that is unknown, missing, ambiguous or given twice.
[[nodiscard]] LayoutColumns find_layout_columns(TextTable& table, const std::optional<Entry>& names,
                                                std::vector<std::string>& notes);

}  // namespace metavie
