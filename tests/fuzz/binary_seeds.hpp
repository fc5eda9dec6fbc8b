#pragma once

#include <string>
#include <vector>

/// Valid files that are not plain text, and so are made here. Those that are text lie in seeds/.
namespace metavie::fuzz {

[[nodiscard]] std::vector<std::string> utf16_case_seeds();
[[nodiscard]] std::vector<std::string> encoded_table_seeds();
/// Each has figures on layer 1, in a cell "top" or below it.
[[nodiscard]] std::vector<std::string> gds_seeds();
[[nodiscard]] std::vector<std::string> binary_gmsh_seeds();
[[nodiscard]] std::vector<std::string> binary_stl_seeds();

}  // namespace metavie::fuzz
