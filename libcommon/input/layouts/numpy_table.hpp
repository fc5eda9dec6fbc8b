#pragma once

#include "input/text/table.hpp"

namespace metavie {

/// The arrays of a .npy or .npz file as the table that they would make in text, by the rules in docs/layouts.md.
/// `named_columns` counts the layout's "columns", or is 0. Adds notes on arrays that it leaves out.
[[nodiscard]] TextTable read_numpy_table(std::string_view bytes, const std::filesystem::path& file,
                                         size_t named_columns, std::vector<std::string>& notes);

}  // namespace metavie
