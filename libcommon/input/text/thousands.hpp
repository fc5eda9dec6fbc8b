#pragma once

#include <optional>
#include <span>
#include <string>

#include "input/text/table.hpp"

namespace metavie {

/// Looks in `columns` for marks that could group thousands, as in 1,200, where no other number there shows them to be
/// decimal marks. Throws InputError if they more likely do, and otherwise returns a note on how they are read.
[[nodiscard]] std::optional<std::string> check_thousands_marks(const TextTable& table, std::span<const size_t> columns);

}  // namespace metavie
