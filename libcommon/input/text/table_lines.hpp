#pragma once

#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "input/text/cells.hpp"

namespace metavie {

struct TableLine {
  std::string_view text;  ///< Of a comment, what follows its mark; of any other line, what precedes a comment.
  size_t number = 0;      ///< From 1.
  bool is_comment = false;
};

/// The lines that hold more than separators.
[[nodiscard]] std::vector<TableLine> filled_lines(std::string_view text);

/// Whether cells are data rather than a title or a header: two or more are numbers, and so are the first or most.
[[nodiscard]] bool looks_like_row(std::span<const std::string_view> cells);

/// The separator of the rows among `lines`, if there are any.
[[nodiscard]] std::optional<Separator> find_separator(std::span<const TableLine> lines);

[[nodiscard]] size_t count_numbers(std::span<const std::string_view> cells);

}  // namespace metavie
