#include "input/json_syntax.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "input/text/cells.hpp"
#include "platform/errors.hpp"

namespace metavie {
namespace {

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

/// `rest` is the text from where the parser stopped.
const char* mend_for_json_syntax(std::string_view rest, std::string_view complaint) {
  const auto says = [&](std::string_view words) { return complaint.find(words) != std::string_view::npos; };
  if (says("backslash") || says("'\\u'")) return "in a path, part folders with /";
  if (says("invalid string")) return "close the text with a double quote, on the same line";
  if (says("end of input") && rest.empty()) return "the file ends too soon; close every bracket";
  if (rest.starts_with('\'') || rest.starts_with("\xE2\x80")) return "put keys and text in straight double quotes";
  if (rest.starts_with('#') || rest.starts_with('%')) return "start a comment with //";
  if (rest.starts_with('.') || rest.starts_with('+') || says("invalid number"))
    return "write numbers as 0.5, 5 or 5e-3";
  if (says("invalid literal")) return "put text in double quotes; the other values are finite numbers, true and false";
  return "check the commas, colons and brackets up to here; the decimal mark is a point";
}

}  // namespace

std::string standard_json(std::string text) {
  char previous = '[';
  char* comma = nullptr;
  for (size_t i = 0; i < text.size(); ++i) {
    if (text[i] == '\xC2' && text[i + 1] == '\xA0') text[i] = text[i + 1] = ' ';
    if ((text[i] == 'D' || text[i] == 'd') && previous >= '0' && previous <= '9') text[i] = 'e';
    const char c = text[i];
    if (c == '"' || c == '/') i = end_of_json_string_or_comment(text, i);
    if (c == '/' || c == ' ' || c == '\t' || c == '\n' || c == '\r') continue;
    if (comma && (c == ']' || c == '}')) *comma = ' ';
    comma = c == ',' && previous != '[' && previous != '{' && previous != ',' ? &text[i] : nullptr;
    previous = c;
  }
  return text;
}

void refuse_json_syntax(std::string_view text, size_t at, std::string_view complaint,
                        const std::filesystem::path& path) {
  constexpr size_t shown_before = 40;
  at = std::min(at, text.size());
  const std::string_view before = text.substr(0, at);
  size_t start = std::max(before.rfind('\n') + 1, at - std::min(at, shown_before));
  while (start < at && (text[start] & 0xC0) == 0x80) ++start;  // Cut between UTF-8 characters.
  std::string_view from_start = text.substr(start);
  const std::string_view shown = trim_blanks(take_line(from_start));

  // The library puts its own code before the reason, and after it the bytes last read, which may be half a character.
  const size_t dash = complaint.find(" - ");
  if (dash != std::string_view::npos) complaint.remove_prefix(dash + 3);
  complaint = complaint.substr(0, complaint.find("; last read"));
  throw InputError(
      path, fmt::format("line {}", 1 + std::ranges::count(before, '\n')), "",
      fmt::format("not valid JSON ({}){}; {}", complaint, shown.empty() ? "" : " in " + quoted_excerpt(shown),
                  mend_for_json_syntax(text.substr(at), complaint)));
}

}  // namespace metavie
