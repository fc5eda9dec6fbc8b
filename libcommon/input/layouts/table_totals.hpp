#pragma once

#include "input/layouts/table_columns.hpp"

/// Keeps a spreadsheet's totals from becoming an atom.
namespace metavie {

/// Those with a cell such as "Total" or "Mean". Returns a note if there are any.
[[nodiscard]] std::optional<std::string> drop_summary_rows(TextTable& table, const LayoutColumns& columns);

/// Throws InputError if the last row has no such label, but holds the sums of all positions and sizes above it.
void refuse_row_of_sums(const TextTable& table, const LayoutColumns& columns);

}  // namespace metavie
