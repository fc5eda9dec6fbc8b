#include "input/suggestion.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <numeric>

namespace metavie {
namespace {

/// Levenshtein's distance, blind to case.
size_t edit_distance(std::string_view a, std::string_view b) {
  const auto lower = [](char c) { return std::tolower(static_cast<unsigned char>(c)); };
  std::vector<size_t> above(b.size() + 1), row(b.size() + 1);
  std::iota(above.begin(), above.end(), size_t{0});
  for (size_t i = 0; i < a.size(); ++i) {
    row[0] = i + 1;
    for (size_t j = 0; j < b.size(); ++j) {
      row[j + 1] = std::min({row[j] + 1, above[j + 1] + 1, above[j] + (lower(a[i]) == lower(b[j]) ? 0 : 1)});
    }
    std::swap(above, row);
  }
  return above.back();
}

/// Whether it writes an accent as a character of its own (U+0300 to U+036F), as macOS does in names of files.
bool has_combining_accent(std::string_view text) {
  const auto is_accent = [](unsigned char lead, unsigned char next) {
    return lead == 0xCC || (lead == 0xCD && next < 0xB0);
  };
  return std::ranges::adjacent_find(text, is_accent) != text.end();
}

}  // namespace

std::optional<std::string> suggest_near(std::string_view wrong, const std::vector<std::string_view>& choices) {
  constexpr size_t longest_compared = 64;
  if (choices.empty() || wrong.size() <= 2) return std::nullopt;
  wrong = wrong.substr(0, longest_compared);
  const auto distance = [&](std::string_view choice) {
    return edit_distance(wrong, choice.substr(0, longest_compared));
  };
  const std::string_view nearest = *std::ranges::min_element(choices, {}, distance);
  const bool accents_differ = has_combining_accent(wrong) != has_combining_accent(nearest);
  constexpr size_t bytes_of_accented_letter = 3;
  if (2 * distance(nearest) > wrong.size() + (accents_differ ? bytes_of_accented_letter : 0)) return std::nullopt;
  return fmt::format("did you mean \"{}\"?{}", nearest,
                     accents_differ ? " Its accents are encoded in another way, so copy it from here" : "");
}

std::string suggest(std::string_view wrong, const std::vector<std::string_view>& choices) {
  constexpr size_t most_listed = 24;
  if (choices.empty()) return "there is none to choose from";
  if (const auto near = suggest_near(wrong, choices)) return *near;
  std::string list;
  for (size_t i = 0; i < std::min(choices.size(), most_listed); ++i) {
    list += fmt::format("{}\"{}\"", i > 0 ? ", " : "", choices[i]);
  }
  return fmt::format("use {}{}{}", choices.size() > 1 ? "one of " : "", list,
                     choices.size() > most_listed ? ", ..." : "");
}

}  // namespace metavie
