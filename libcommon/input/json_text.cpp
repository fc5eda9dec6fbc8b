#include "input/json_text.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <nlohmann/json.hpp>
#include <set>

#include "input/limits.hpp"
#include "input/text/text_file.hpp"
#include "platform/errors.hpp"

namespace metavie {
namespace {

/// A first pass for what the library's parser lets through: it keeps the last of two equal keys, and nests without
/// end. Its parser with a callback could do this, but takes quadratic time on a long list of objects.
class JsonScreen : public nlohmann::json::json_sax_t {
 public:
  JsonScreen(const std::string& text, const std::filesystem::path& path) : text_(text), path_(path) {}

  bool null() override { return count_item(); }
  bool boolean(bool) override { return count_item(); }
  bool number_integer(number_integer_t) override { return count_item(); }
  bool number_unsigned(number_unsigned_t) override { return count_item(); }
  bool number_float(number_float_t, const string_t&) override { return count_item(); }
  bool string(string_t&) override { return count_item(); }
  bool binary(binary_t&) override { return count_item(); }
  bool start_object(size_t) override { return enter(); }
  bool start_array(size_t) override { return enter(); }
  bool end_object() override { return leave(); }
  bool end_array() override { return leave(); }

  bool key(string_t& name) override {
    levels_.back().key = name;
    if (!levels_.back().keys.insert(name).second) {
      throw InputError(path_, place(), "", "this key is given twice; keep one");
    }
    return true;
  }

  bool parse_error(size_t position, const std::string& token, const nlohmann::json::exception& error) override {
    constexpr int number_overflow = 406;
    if (error.id == number_overflow) throw InputError(path_, place(), token, "must be a finite number");
    const std::string_view before = std::string_view(text_).substr(0, position > 0 ? position - 1 : 0);
    const std::string what = error.what();
    const size_t dash = what.find(" - ");  // The library's own code and position come before it.
    throw InputError(path_, fmt::format("line {}", 1 + std::ranges::count(before, '\n')), "",
                     "not valid JSON: " + what.substr(dash == std::string::npos ? 0 : dash + 3, 200));
  }

 private:
  struct Level {
    std::set<std::string> keys;  ///< Empty in a list.
    std::string key;
    Index items = 0;
  };

  bool count_item() {
    if (!levels_.empty()) ++levels_.back().items;
    return true;
  }

  bool enter() {
    if (std::ssize(levels_) == limits::nesting) {
      throw InputError(path_, fmt::format("brackets are nested more than {} deep", limits::nesting));
    }
    levels_.emplace_back();
    return true;
  }

  bool leave() {
    levels_.pop_back();
    return count_item();
  }

  [[nodiscard]] std::string place() const {
    std::string text;
    for (const Level& level : levels_) {
      text += level.keys.empty() ? fmt::format("[{}]", level.items) : (text.empty() ? "" : ".") + level.key;
    }
    return text;
  }

  const std::string& text_;
  const std::filesystem::path& path_;
  std::vector<Level> levels_;
};

/// The position of the last character of the string or comment that starts at `start`, or of the text.
size_t end_of_json_string_or_comment(const std::string& text, size_t start) {
  size_t end = start + 1;
  if (text[start] == '"') {
    while (end < text.size() && text[end] != '"') end += text[end] == '\\' ? 2 : 1;
  } else if (text[end] == '/') {
    end = text.find('\n', end);
  } else if (text[end] == '*') {
    end = std::min(text.find("*/", end + 1), text.size()) + 1;
  }
  return std::min(end, text.size() - 1);
}

/// Turns each comma between a value and a closing bracket into a space, so that positions stay as they are.
std::string without_trailing_commas(std::string text) {
  char previous = '[';
  char* comma = nullptr;
  for (size_t i = 0; i < text.size(); ++i) {
    const char c = text[i];
    if (c == '"' || c == '/') i = end_of_json_string_or_comment(text, i);
    if (c == '/' || c == ' ' || c == '\t' || c == '\n' || c == '\r') continue;
    if (comma && (c == ']' || c == '}')) *comma = ' ';
    comma = c == ',' && previous != '[' && previous != '{' && previous != ',' ? &text[i] : nullptr;
    previous = c;
  }
  return text;
}

}  // namespace

std::string read_input_text(const std::filesystem::path& path) {
  return read_text_file(path, limits::file_bytes);
}

nlohmann::json parse_json(const std::string& text, const std::filesystem::path& path) {
  constexpr bool strict = true, allow_exceptions = true, ignore_comments = true;
  const std::string json = without_trailing_commas(text);
  JsonScreen screen(json, path);
  nlohmann::json::sax_parse(json, &screen, nlohmann::json::input_format_t::json, strict, ignore_comments);
  return nlohmann::json::parse(json, nullptr, allow_exceptions, ignore_comments);
}

}  // namespace metavie
