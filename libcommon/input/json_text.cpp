#include "input/json_text.hpp"

#include <fmt/format.h>

#include <nlohmann/json.hpp>
#include <set>

#include "input/json_syntax.hpp"
#include "input/limits.hpp"
#include "input/text/text_file.hpp"
#include "platform/errors.hpp"

namespace metavie {
namespace {

/// A first pass for what the library's parser lets through: it keeps the last of two equal keys, and nests and lists
/// without end. Its parser with a callback could do this, but takes quadratic time on a long list of objects.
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
    refuse_json_syntax(text_, position > 0 ? position - 1 : 0, error.what(), path_);
  }

 private:
  struct Level {
    std::set<std::string> keys;  ///< Empty in a list.
    std::string key;
    Index items = 0;
  };

  bool count_item() {
    if (++values_ > limits::json_values) {
      throw InputError(path_, fmt::format("has over {} values; give the atoms in a table, and points as a plane",
                                          limits::json_values));
    }
    if (!levels_.empty() && ++levels_.back().items > limits::json_entries) {
      levels_.pop_back();
      throw InputError(path_, levels_.empty() ? "the whole file" : place(), "",
                       fmt::format("has over {} entries; use fewer", limits::json_entries));
    }
    return true;
  }

  bool enter() {
    if (std::ssize(levels_) == limits::nesting) {
      throw InputError(path_, place(), "",
                       fmt::format("brackets are nested more than {} deep; remove those too many", limits::nesting));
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
  Index values_ = 0;
};

}  // namespace

std::string read_input_text(const std::filesystem::path& path) {
  return read_text_file(path, limits::file_bytes);
}

nlohmann::json parse_json(const std::string& text, const std::filesystem::path& path) {
  constexpr bool strict = true, allow_exceptions = true, ignore_comments = true;
  const std::string json = standard_json(text);
  JsonScreen screen(text, path);
  nlohmann::json::sax_parse(json, &screen, nlohmann::json::input_format_t::json, strict, ignore_comments);
  return nlohmann::json::parse(json, nullptr, allow_exceptions, ignore_comments);
}

std::vector<std::string> keys_as_written(const std::string& text, const std::string& object) {
  std::vector<std::string> keys;
  bool is_within = false;
  const auto note_key = [&](int depth, nlohmann::json::parse_event_t event, const nlohmann::json& parsed) {
    if (event != nlohmann::json::parse_event_t::key) return depth == 0 || is_within;
    if (depth == 1) is_within = parsed == object;
    if (depth == 2 && is_within) keys.push_back(parsed.get<std::string>());
    return is_within;
  };
  std::ignore = nlohmann::json::parse(standard_json(text), note_key, true, true);
  return keys;
}

}  // namespace metavie
