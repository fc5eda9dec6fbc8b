#include "input/suggestion.hpp"

#include <fmt/core.h>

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

}  // namespace

std::string suggest(std::string_view wrong, const std::vector<std::string_view>& choices) {
  constexpr size_t longest_compared = 64, most_listed = 16;
  if (choices.empty()) return "there is none to choose from";
  wrong = wrong.substr(0, longest_compared);
  const auto distance = [&](std::string_view choice) { return edit_distance(wrong, choice); };
  const std::string_view nearest = *std::ranges::min_element(choices, {}, distance);
  if (2 * distance(nearest) <= wrong.size() && wrong.size() > 2) return fmt::format("did you mean \"{}\"?", nearest);
  std::string list;
  for (size_t i = 0; i < std::min(choices.size(), most_listed); ++i) {
    list += fmt::format("{}\"{}\"", i > 0 ? ", " : "", choices[i]);
  }
  return fmt::format("use {}{}{}", choices.size() > 1 ? "one of " : "", list,
                     choices.size() > most_listed ? ", ..." : "");
}

}  // namespace metavie
