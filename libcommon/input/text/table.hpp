#pragma once

#include <filesystem>
#include <functional>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "input/text/heading.hpp"
#include "input/text/table_lines.hpp"

/// Reads tables of text, for layouts and materials alike.
namespace metavie {

/// Rows of cells under one header, or under none.
struct TextTable {
  std::filesystem::path file;
  Separator separator = Separator::blanks;
  std::vector<TableLine> preamble;          ///< The titles and comments above the first row, but for the header.
  std::vector<TableLine> asides;            ///< The other comments: among and below the rows, and at the ends of lines.
  size_t header_line = 0;                   ///< 0 if there is no header.
  std::vector<TableColumn> columns;         ///< One for each cell of a row, with or without a header.
  std::vector<size_t> row_lines;            ///< The line of each row, from 1.
  std::vector<std::string_view> cells;      ///< Row after row.
  std::shared_ptr<const std::string> text;  ///< Keeps the views alive.
  bool is_array = false;                    ///< It has no lines, and counts its rows from 0, as NumPy does.

  /// Such as "line 7".
  [[nodiscard]] std::string place(size_t row) const {
    return (is_array ? "row " : "line ") + std::to_string(row_lines[row]);
  }

  [[nodiscard]] size_t row_count() const { return row_lines.size(); }
  [[nodiscard]] std::string_view cell(size_t row, size_t column) const { return cells[row * columns.size() + column]; }

  /// Throws InputError unless the cell is a finite number.
  [[nodiscard]] double number(size_t row, size_t column) const;
};

/// Whether the caller has a meaning for a column. This is what tells a header from a title or a comment.
using KnownColumn = std::function<bool(const TableColumn&)>;

/// The tables in the text of `file`: one, and another for each further header. Each has a row or more, and a row has
/// two or more numbers. Time and memory are linear in the text. docs/material-files.md gives the rules.
[[nodiscard]] std::vector<TextTable> parse_text_tables(std::string text, const std::filesystem::path& file,
                                                       const KnownColumn& is_known);

}  // namespace metavie
