#include "input/entry.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <nlohmann/json.hpp>
#include <utility>

#include "input/limits.hpp"
#include "input/suggestion.hpp"
#include "platform/errors.hpp"

namespace metavie {
namespace {

bool is_among(std::string_view word, const Words& words) {
  return std::ranges::find(words, word) != words.end();
}

/// A value as the user typed it, cut short between two characters if it is long.
std::string brief_json(const nlohmann::json& value) {
  std::string text = value.dump();
  size_t end = 60;
  if (text.size() <= end) return text;
  while ((text[end] & 0xC0) == 0x80) --end;
  return text.substr(0, end) + "...";
}

}  // namespace

Entry::Entry(const nlohmann::json& value, const std::filesystem::path& file, std::string place)
    : value_(&value), file_(&file), place_(std::move(place)) {}

void Entry::refuse(const std::string& mend) const {
  throw InputError(*file_, place_.empty() ? "the whole file" : place_, brief_json(*value_), mend);
}

bool Entry::is_list() const {
  return value_->is_array();
}

bool Entry::is_object() const {
  return value_->is_object();
}

bool Entry::is_null() const {
  return value_->is_null();
}

bool Entry::is_text() const {
  return value_->is_string();
}

void Entry::require_object() const {
  if (!is_object()) refuse("must be an object, with keys in braces");
}

std::string Entry::place_of(const std::string& key) const {
  return place_.empty() ? key : place_ + "." + key;
}

void Entry::allow_keys(const Words& known) const {
  for (const std::string& key : keys()) {
    if (is_among(key, known)) continue;
    throw InputError(*file_, place_of(key), "", "unknown key; " + suggest(key, known));
  }
}

std::vector<std::string> Entry::keys() const {
  require_object();
  std::vector<std::string> names;
  for (auto member = value_->begin(); member != value_->end(); ++member) names.push_back(member.key());
  return names;
}

std::optional<Entry> Entry::find(const std::string& key) const {
  require_object();
  const auto member = value_->find(key);
  if (member == value_->end()) return std::nullopt;
  return Entry(*member, *file_, place_of(key));
}

Entry Entry::at(const std::string& key, const std::string& hint) const {
  if (auto member = find(key)) return *member;
  throw InputError(*file_, place_of(key), "", "missing; give " + hint);
}

std::string Entry::kind(const Words& known) const {
  if (const auto member = find("kind")) return member->word(known);
  for (const std::string& key : keys()) {
    if (key != "type" && !suggest_near(key, {"kind"})) continue;
    throw InputError(*file_, place_of(key), "", R"(unknown key; did you mean "kind"?)");
  }
  throw InputError(*file_, place_of("kind"), "",
                   fmt::format("missing; give one of \"{}\"", fmt::join(known, "\", \"")));
}

Entry Entry::named_by(const Entry& name) const {
  if (auto member = find(name.text())) return *member;
  const std::vector<std::string> names = keys();
  name.refuse(fmt::format("not defined in \"{}\"; {}", place_, suggest(name.text(), {names.begin(), names.end()})));
}

std::vector<Entry> Entry::items(Index fewest, Index most) const {
  const auto count = static_cast<Index>(value_->size());
  if (!is_list() || count < fewest || count > most) {
    if (fewest == most) refuse(fmt::format("must be a list of {} values", most));
    refuse(fmt::format("must be a list of {} to {} values{}", fewest, most,
                       is_list() && count > most ? fmt::format(", but has {}; use fewer", count) : ""));
  }
  std::vector<Entry> entries;
  entries.reserve(count);
  for (Index i = 0; i < count; ++i) entries.emplace_back((*value_)[i], *file_, fmt::format("{}[{}]", place_, i));
  return entries;
}

bool Entry::boolean() const {
  if (!value_->is_boolean()) refuse("must be true or false, without quotes");
  return value_->get<bool>();
}

std::string Entry::text() const {
  if (!value_->is_string()) refuse("must be text, in quotes");
  return value_->get<std::string>();
}

std::string Entry::word(const Words& known) const {
  std::string given = text();
  if (!is_among(given, known)) refuse("unknown value; " + suggest(given, known));
  return given;
}

Index Entry::integer(Index least, Index most) const {
  const double given = value_->is_number() ? value_->get<double>() : std::nan("");
  if (given != std::floor(given) || given < static_cast<double>(least) || given > static_cast<double>(most)) {
    refuse(fmt::format("must be a whole number from {} to {}", least, most));
  }
  return static_cast<Index>(given);
}

double Entry::number() const {
  return number(-limits::largest_number, limits::largest_number);
}

double Entry::number(double least, double most) const {
  if (!value_->is_number()) refuse("must be a number, without quotes or unit");
  const auto given = value_->get<double>();
  if (given < least || given > most) refuse(fmt::format("must be from {:g} to {:g}", least, most));
  return given + 0.0;  // Turns -0 into 0, which has other bytes and so another checksum.
}

double Entry::positive_length() const {
  if (number() <= 0) refuse("must be greater than 0");
  return number(limits::smallest_length, limits::largest_number);
}

std::vector<double> Entry::even_steps(Index most) const {
  allow_keys({"from", "to", "count"});
  const double from = at("from", "the first value").number(), to = at("to", "the last value").number();
  const Index count = at("count", "the number of values").integer(1, most);
  if (count == 1 && from != to) refuse("one value cannot include both ends; raise the count");
  std::vector<double> values;
  for (Index i = 0; i < count; ++i) {
    const double exact =
        std::lerp(from, to, static_cast<double>(i) / static_cast<double>(std::max<Index>(1, count - 1)));
    // Rounding gives 0.6, not 0.6000000000000001, so that a finer sweep finds the results of a coarser one.
    const bool is_zero = std::abs(exact) < 1e-13 * std::abs(to - from) && i > 0 && i < count - 1;
    values.push_back(is_zero ? 0 : std::stod(fmt::format("{:.12g}", exact)));
  }
  return values;
}

Complex Entry::complex() const {
  if (value_->is_number()) return number();
  if (!is_list() || value_->size() != 2) refuse("must be a number or [real, imaginary]");
  const std::vector<Entry> parts = items(2, 2);
  return {parts[0].number(), parts[1].number()};
}

Eigen::Vector2d Entry::pair() const {
  const std::vector<Entry> parts = items(2, 2);
  return {parts[0].number(), parts[1].number()};
}

Vec3 Entry::vector() const {
  const std::vector<Entry> parts = items(3, 3);
  return {parts[0].number(), parts[1].number(), parts[2].number()};
}

Vec3 Entry::direction() const {
  const Vec3 given = vector();
  if (given.norm() < limits::smallest_length) refuse("a zero vector has no direction; give one such as [0, 0, 1]");
  return given.normalized();
}

}  // namespace metavie
