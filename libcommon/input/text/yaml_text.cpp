#include "input/text/yaml_text.hpp"

#include <fmt/format.h>
#include <yaml-cpp/eventhandler.h>

#include <algorithm>
#include <set>
#include <sstream>
#include <vector>

#include "input/text/cells.hpp"
#include "platform/errors.hpp"

namespace metavie {
namespace {

constexpr size_t most_yaml_levels = 32;
constexpr std::ptrdiff_t most_yaml_values = 10'000;

/// A first pass, which stops at what the library would accept or spend long on.
class YamlScreen : public YAML::EventHandler {
 public:
  explicit YamlScreen(const std::filesystem::path& path) : path_(path) {}

  void OnDocumentStart(const YAML::Mark& mark) override {
    if (values_ > 0) refuse(mark, "a second YAML document starts here; keep one");
  }
  void OnDocumentEnd() override {}
  void OnNull(const YAML::Mark& mark, YAML::anchor_t) override { count_value(mark); }
  void OnAlias(const YAML::Mark& mark, YAML::anchor_t) override {
    refuse(mark, "YAML aliases are not read; write the value out");
  }
  void OnScalar(const YAML::Mark& mark, const std::string&, YAML::anchor_t, const std::string& value) override {
    const bool is_key = !levels_.empty() && levels_.back().is_map && levels_.back().values % 2 == 0;
    if (is_key && !levels_.back().keys.insert(value).second) {
      refuse(mark, fmt::format("the key {} is given twice; keep one", quoted_excerpt(value)));
    }
    count_value(mark);
  }
  void OnSequenceStart(const YAML::Mark& mark, const std::string&, YAML::anchor_t, YAML::EmitterStyle::value) override {
    enter(mark, false);
  }
  void OnMapStart(const YAML::Mark& mark, const std::string&, YAML::anchor_t, YAML::EmitterStyle::value) override {
    enter(mark, true);
  }
  void OnSequenceEnd() override { levels_.pop_back(); }
  void OnMapEnd() override { levels_.pop_back(); }

 private:
  struct Level {
    bool is_map = false;
    size_t values = 0;  ///< Keys count too.
    std::set<std::string> keys;
  };

  [[noreturn]] void refuse(const YAML::Mark& mark, const std::string& mend) const {
    throw InputError(path_, fmt::format("line {}", mark.line + 1), "", mend);
  }

  void count_value(const YAML::Mark& mark) {
    if (++values_ > most_yaml_values) {
      refuse(mark, fmt::format("the file has over {} YAML values; check the path", most_yaml_values));
    }
    if (!levels_.empty()) ++levels_.back().values;
  }

  void enter(const YAML::Mark& mark, bool is_map) {
    count_value(mark);
    if (levels_.size() == most_yaml_levels) refuse(mark, fmt::format("nested more than {} deep", most_yaml_levels));
    levels_.push_back({is_map, 0, {}});
  }

  const std::filesystem::path& path_;
  std::vector<Level> levels_;
  std::ptrdiff_t values_ = 0;
};

}  // namespace

YAML::Node parse_yaml(const std::string& text, const std::filesystem::path& path) {
  // The library scans a bracketed list to its end before it reports any of it to the screen.
  if (std::ranges::count_if(text, [](char c) { return c == '[' || c == '{' || c == ','; }) > most_yaml_values) {
    throw InputError(path, fmt::format("has over {} brackets and commas, so it is nested too deep or lists too much; "
                                       R"(write rows under "data: |", with spaces and decimal points)",
                                       most_yaml_values));
  }
  try {
    std::istringstream stream(text);
    YAML::Parser parser(stream);
    YamlScreen screen(path);
    while (parser.HandleNextDocument(screen)) continue;
    return YAML::Load(text);
  } catch (const YAML::Exception& error) {
    throw InputError(path, fmt::format("line {}", error.mark.line + 1), "",
                     fmt::format("not valid YAML ({}); check the indentation, which must be spaces", error.msg));
  }
}

}  // namespace metavie
