#pragma once

#include <optional>

#include "input/quantity.hpp"
#include "input/text/heading.hpp"

/// Tells what one heading of a layout table names.
namespace metavie {

/// `name` is a TableColumn's.
[[nodiscard]] std::optional<Quantity> quantity_named(const std::string& name);

[[nodiscard]] inline bool is_layout_column(const TableColumn& column) {
  return quantity_named(column.name).has_value();
}

/// For a name that is none.
[[nodiscard]] std::string suggest_quantity(const std::string& name);

}  // namespace metavie
