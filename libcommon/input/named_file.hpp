#pragma once

#include <filesystem>

#include "input/entry.hpp"

namespace metavie {

/// The file that `name` gives relative to `case_file`. Backslashes part folders, as on Windows, unless a file has them
/// in its name. Throws InputError if there is no such file, and then suggests a neighbour with a similar name.
[[nodiscard]] std::filesystem::path named_file(const Entry& name, const std::filesystem::path& case_file);

}  // namespace metavie
