#pragma once

#include <map>
#include <optional>

#include "input/entry.hpp"
#include "input/quantity.hpp"
#include "input/text/table.hpp"

/// Tells what each column of a layout table holds.
namespace metavie {

/// The position of each quantity's column.
using LayoutColumns = std::map<Quantity, size_t>;

/// Goes by `names`, the layout's "columns", and otherwise by the header. The names replace the table's headings.
/// Throws InputError for a column that is unknown, missing, ambiguous or given twice.
[[nodiscard]] LayoutColumns find_layout_columns(TextTable& table, const std::optional<Entry>& names,
                                                std::vector<std::string>& notes);

}  // namespace metavie
