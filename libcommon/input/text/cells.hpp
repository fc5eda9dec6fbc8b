#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

/// Splits a table's text into lines and cells, and reads their numbers.
namespace metavie {

/// `blanks` is any run of spaces and tabs.
enum class Separator : char { semicolon = ';', tab = '\t', comma = ',', blanks = ' ' };

/// Without spaces and tabs at either end.
[[nodiscard]] std::string_view trim_blanks(std::string_view text);

/// Removes the first line from `text`, and returns it without its end.
[[nodiscard]] std::string_view take_line(std::string_view& text);

/// The cells of a line, trimmed and without their double quotes. Empty cells at the end are left out.
[[nodiscard]] std::vector<std::string_view> split_cells(std::string_view line, Separator separator);

/// A whole cell as a number, in any locale: 1.5, +1,5, 1.5e-3, 1.5D-3, 0.150-102. NaN and infinity count as numbers
/// here.
[[nodiscard]] std::optional<double> parse_cell_number(std::string_view cell);

/// The same, but throws InputError unless it is a finite number. `what` names the cell in the message.
[[nodiscard]] double finite_cell_number(std::string_view cell, const std::filesystem::path& file, size_t line,
                                        std::string_view what);
[[noreturn]] void refuse_as_number(std::string_view cell, const std::filesystem::path& file, const std::string& place);

/// In quotes, and cut to a length that suits a message.
[[nodiscard]] std::string quoted_excerpt(std::string_view text);

void replace_every(std::string& text, std::string_view found, std::string_view replacement);

}  // namespace metavie
