#include "input/named_file.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "input/suggestion.hpp"

namespace metavie {
namespace {

std::string mend_for_missing_file(const std::filesystem::path& path) {
  constexpr size_t most_neighbours = 10'000;
  std::vector<std::string> names;
  std::error_code error;
  std::filesystem::directory_iterator neighbour(path.has_parent_path() ? path.parent_path() : ".", error), end;
  for (; neighbour != end && names.size() < most_neighbours; neighbour.increment(error)) {
    names.push_back(neighbour->path().filename().string());
  }
  std::ranges::sort(names);
  const std::string wrong = path.filename().string();
  const auto near = suggest_near(wrong, {names.begin(), names.end()});
  return near && !std::ranges::binary_search(names, wrong) ? *near : "give its path relative to the case file";
}

}  // namespace

std::filesystem::path named_file(const Entry& name, const std::filesystem::path& case_file) {
  std::string text = name.text();
  if (std::ranges::any_of(text, [](unsigned char c) { return c < ' '; })) {
    name.refuse(R"(in JSON a backslash starts a control character, such as \n or \t; part folders with /)");
  }
  std::error_code error;
  if (!std::filesystem::exists(case_file.parent_path() / text, error)) std::ranges::replace(text, '\\', '/');
  std::filesystem::path path = case_file.parent_path() / text;
  if (std::filesystem::is_regular_file(path, error)) return path;
  name.refuse(fmt::format("{} cannot be read as a file ({}); {}", path.string(),
                          error ? error.message() : "it is not a regular file", mend_for_missing_file(path)));
}

}  // namespace metavie
