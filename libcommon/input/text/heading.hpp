#pragma once

#include <algorithm>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "input/text/cells.hpp"

/// Reads the name and the unit in a column's heading.
namespace metavie {

/// All three are empty for a column that has no heading.
struct TableColumn {
  std::string heading;  ///< As written: "Inner Radius [µm]".
  std::string name;     ///< Its words but for the unit, joined by underscores: "inner_radius".
  std::string unit;     ///< Likewise: "um". It is whatever the brackets hold, and may be no unit at all.
};

/// The runs of letters and digits, in lower case and with symbols spelt out: "λ/µm" gives "lambda" and "um".
[[nodiscard]] std::vector<std::string> heading_words(std::string_view text);

[[nodiscard]] inline bool is_among_words(std::string_view word, std::initializer_list<std::string_view> words) {
  return std::ranges::find(words, word) != words.end();
}

/// The length of a unit such as "nm" or "microns", as heading_words() spells it.
[[nodiscard]] std::optional<double> micrometres_in_unit(std::string_view unit);

/// Likewise for "deg" and "rad".
[[nodiscard]] std::optional<double> radians_in_unit(std::string_view unit);

/// Reads "X (um)", "Wavelength [nm]", "lambda/µm", "wavelength_nm" and "wavelength in nm".
[[nodiscard]] TableColumn parse_heading(std::string_view heading);

[[nodiscard]] std::vector<TableColumn> parse_headings(std::string_view line, Separator separator);

/// Puts each unit that the separator cut off, as in "x (um) y (um)" or "x, um, y, um", back with its name.
[[nodiscard]] std::vector<TableColumn> with_units_rejoined(const std::vector<TableColumn>& columns);

}  // namespace metavie
