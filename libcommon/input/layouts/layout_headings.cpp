#include "input/layouts/layout_headings.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <map>

#include "input/suggestion.hpp"

namespace metavie {
namespace {

std::optional<Quantity> quantity_of_key(std::string_view name) {
  static const std::map<std::string_view, std::string_view> synonyms{{"r", "radius"},
                                                                     {"outer_radius", "radius"},
                                                                     {"d", "diameter"},
                                                                     {"outer_diameter", "diameter"},
                                                                     {"h", "height"},
                                                                     {"size_z", "height"},
                                                                     {"lz", "height"},
                                                                     {"length", "size_x"},
                                                                     {"l", "size_x"},
                                                                     {"lx", "size_x"},
                                                                     {"width", "size_y"},
                                                                     {"w", "size_y"},
                                                                     {"ly", "size_y"},
                                                                     {"sidewall", "sidewall_degrees"},
                                                                     {"sidewall_angle", "sidewall_degrees"},
                                                                     {"radii", "radius"},
                                                                     {"diameters", "diameter"},
                                                                     {"diam", "diameter"},
                                                                     {"heights", "height"},
                                                                     {"lengths", "size_x"},
                                                                     {"widths", "size_y"},
                                                                     {"angles", "angle"},
                                                                     {"orientation_angle", "angle"},
                                                                     {"xs", "x"},
                                                                     {"ys", "y"},
                                                                     {"theta", "angle"},
                                                                     {"θ", "angle"},
                                                                     {"rotation", "angle"},
                                                                     {"rotation_angle", "angle"},
                                                                     {"orientation", "angle"}};
  if (const auto synonym = synonyms.find(name); synonym != synonyms.end()) name = synonym->second;
  const auto is_same = [&](std::string_view known) {
    std::string joined(known);  // As in "InnerRadius".
    std::erase(joined, '_');
    return name == known || name == joined;
  };
  const auto found = std::ranges::find_if(quantity_keys, is_same);
  if (found == quantity_keys.end()) return std::nullopt;
  return static_cast<Quantity>(found - quantity_keys.begin());
}

/// Any other word may make it another size, as in "hole radius" or "gap width".
bool names_the_atom(std::string_view word) {
  for (const std::string_view prefix : {"nano", "meta"}) {
    if (word.starts_with(prefix)) word.remove_prefix(prefix.size());
  }
  if (word.ends_with('s')) word.remove_suffix(1);
  return is_among_words(word,
                        {"",         "atom",      "pillar",    "post",      "fin",   "rod",   "disc",    "disk",
                         "cylinder", "sphere",    "particle",  "brick",     "block", "bar",   "antenna", "wire",
                         "element",  "scatterer", "resonator", "structure", "of",    "value", "list",    "array"});
}

bool names_a_place(std::string_view word) {
  return is_among_words(word, {"position", "positions", "pos", "center", "centre", "coordinate", "coordinates", "coord",
                               "coords", "location", "loc", "site", "cell"});
}

}  // namespace

std::optional<Quantity> quantity_named(const std::string& name) {
  if (const auto exact = quantity_of_key(name)) return exact;
  std::vector<std::string> words = heading_words(name);
  // A lone "s" would pass for an empty plural.
  std::erase_if(words, [](const std::string& word) { return word.size() > 1 && names_the_atom(word); });
  const bool is_place = std::erase_if(words, names_a_place) > 0;
  const auto quantity = quantity_of_key(fmt::format("{}", fmt::join(words, "_")));
  return is_place && quantity > Quantity::z ? std::nullopt : quantity;
}

std::string suggest_quantity(const std::string& name) {
  const std::vector<std::string> words = heading_words(name);
  for (auto word = words.rbegin(); word != words.rend(); ++word) {
    const auto quantity = word->size() > 1 ? quantity_of_key(*word) : std::nullopt;
    if (quantity) return fmt::format(R"(if it is the atom's own {0}, name it "{0}")", key_of(*quantity));
  }
  return suggest(name, {quantity_keys.begin(), quantity_keys.end()});
}

}  // namespace metavie
