#pragma once

#include <string>
#include <vector>

#include "input/text/table.hpp"

/// What stands around the rows of a layout table, and could change their meaning.
namespace metavie {

/// Gives the columns the units of a row of units. Any other line above the rows could be a damaged row, and so a lost
/// atom: it is refused, or gets one of the notes that are returned.
[[nodiscard]] std::vector<std::string> read_layout_preamble(TextTable& table);

/// Throws InputError for a title or comment such as "lengths in um", which may or may not speak of the columns.
void refuse_other_unit_in_remarks(const TextTable& table, const std::string& case_unit);

}  // namespace metavie
