#include "input/text/heading.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <map>
#include <numbers>
#include <utility>

namespace metavie {
namespace {

/// Text in another code page arrives as if it were Windows-1252, in which these words have no other meaning.
std::string_view unit_in_other_script(std::string_view word) {
  // In code pages 932, 936, 949, 950, 1253 and 850, and then in Cyrillic, as it is and in code page 1251.
  static const std::map<std::string_view, std::string_view> units{
      {"ƒÊm", "um"}, {"¦Ìm", "um"}, {"¥ìm", "um"}, {"£gm", "um"}, {"ìm", "um"}, {"æm", "um"},
      {"мкм", "um"}, {"нм", "nm"},  {"мм", "mm"},  {"ìêì", "um"}, {"íì", "nm"}, {"ìì", "mm"}};
  const auto found = units.find(word);
  return found == units.end() ? word : found->second;
}

bool is_unit_word(std::string_view word) {
  return micrometres_in_unit(word) || radians_in_unit(word) || word == "ev";
}

std::string joined_heading_words(const std::vector<std::string>& words) {
  return fmt::format("{}", fmt::join(words, "_"));
}

bool continues_heading(std::string_view previous, std::string_view cell) {
  constexpr size_t longest_heading = 100;  // Keeps the joining linear.
  if (previous.empty() || cell.empty() || previous.size() > longest_heading) return false;
  if (cell.find_first_of("([/") == 0 || previous.ends_with('/')) return true;
  const std::vector<std::string> words = heading_words(cell);
  // A lone "m" is more often the name of a column than a unit.
  return words.size() == 1 && (words[0] == "in" || (words[0] != "m" && is_unit_word(words[0])));
}

}  // namespace

std::vector<std::string> heading_words(std::string_view text) {
  // The micro sign, and the small and the capital mu, look alike; so do the two signs for the angstrom.
  // Then come curly quotes, and the brackets of East Asian keyboards.
  static constexpr std::pair<std::string_view, std::string_view> spellings[] = {{"\u00B5", "u"},
                                                                                {"\u03BC", "u"},
                                                                                {"\u039C", "u"},
                                                                                {"\u00C5", "angstrom"},
                                                                                {"\u212B", "angstrom"},
                                                                                {"λ", "lambda"},
                                                                                {"Λ", "lambda"},
                                                                                {"ε", "eps"},
                                                                                {"κ", "kappa"},
                                                                                {"α", "alpha"},
                                                                                {"ω", "omega"},
                                                                                {"₁", "1"},
                                                                                {"₂", "2"},
                                                                                {"″", "2"},
                                                                                {"′", "1"},
                                                                                {"''", "2"},
                                                                                {"'", "1"},
                                                                                {"“", " "},
                                                                                {"”", " "},
                                                                                {"„", " "},
                                                                                {"‘", " "},
                                                                                {"’", " "},
                                                                                {"\uFF08", " "},
                                                                                {"\uFF09", " "}};
  std::string spelt(text);
  for (const auto& [symbol, spelling] : spellings) replace_every(spelt, symbol, spelling);
  std::vector<std::string> words(1);
  for (const char c : spelt) {
    if (c >= 'A' && c <= 'Z') {
      words.back() += static_cast<char>(c - 'A' + 'a');
    } else if ((c >= 'a' && c <= 'z') || (c >= '0' && c <= '9') || (c & 0x80) != 0) {
      words.back() += c;
    } else if (!words.back().empty()) {
      words.emplace_back();
    }
  }
  if (words.back().empty()) words.pop_back();
  for (std::string& word : words) word = std::string(unit_in_other_script(word));
  return words;
}

std::optional<double> micrometres_in_unit(std::string_view unit) {
  static const std::map<std::string_view, double> lengths{
      {"angstrom", 1e-4},  {"nm", 1e-3},      {"nanometer", 1e-3}, {"nanometre", 1e-3}, {"um", 1},
      {"micron", 1},       {"micrometer", 1}, {"micrometre", 1},   {"mm", 1e3},         {"millimeter", 1e3},
      {"millimetre", 1e3}, {"cm", 1e4},       {"m", 1e6},          {"meter", 1e6},      {"metre", 1e6}};
  if (unit.size() > 3 && unit.ends_with('s')) unit.remove_suffix(1);
  const auto found = lengths.find(unit);
  return found == lengths.end() ? std::nullopt : std::optional(found->second);
}

std::optional<double> radians_in_unit(std::string_view unit) {
  if (unit == "rad" || unit == "radian" || unit == "radians") return 1;
  if (unit == "deg" || unit == "degree" || unit == "degrees" || unit == "°") return std::numbers::pi / 180;
  return std::nullopt;
}

TableColumn parse_heading(std::string_view heading) {
  if (heading.size() > 2 && heading.starts_with('\'') && heading.ends_with('\'')) {
    heading = heading.substr(1, heading.size() - 2);
  }
  const size_t mark = heading.find_first_of("([/");
  std::vector<std::string> name = heading_words(heading.substr(0, mark)), unit;
  if (mark != std::string_view::npos) unit = heading_words(heading.substr(mark));
  if (unit.empty() && !name.empty() && is_unit_word(name.back())) {
    unit.push_back(name.back());
    name.pop_back();
  }
  if (name.size() > 1 && name.back() == "in") name.pop_back();
  if (unit.size() > 1 && unit.front() == "in") unit.erase(unit.begin());
  return {std::string(heading), joined_heading_words(name), joined_heading_words(unit)};
}

std::vector<TableColumn> parse_headings(std::string_view line, Separator separator) {
  std::vector<TableColumn> columns;
  for (const std::string_view cell : split_cells(line, separator)) columns.push_back(parse_heading(cell));
  return columns;
}

std::vector<TableColumn> with_units_rejoined(const std::vector<TableColumn>& columns) {
  std::vector<TableColumn> joined;
  for (const TableColumn& column : columns) {
    if (!joined.empty() && joined.back().unit.empty() && continues_heading(joined.back().heading, column.heading)) {
      joined.back() = parse_heading(joined.back().heading + " " + column.heading);
    } else {
      joined.push_back(column);
    }
  }
  return joined;
}

}  // namespace metavie
