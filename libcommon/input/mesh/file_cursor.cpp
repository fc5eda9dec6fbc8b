#include "input/mesh/file_cursor.hpp"

#include <fmt/format.h>

#include <cctype>
#include <charconv>
#include <cmath>

#include "input/limits.hpp"
#include "platform/errors.hpp"

namespace metavie {
namespace {

bool is_white_space(char c) {
  return c == ' ' || (c >= '\t' && c <= '\r');
}

std::string printable_start(std::string_view text) {
  std::string shown(text.substr(0, 40));
  std::ranges::replace_if(
      shown, [](char c) { return c < ' ' || c > '~'; }, '?');
  return shown;
}

template <class Number>
bool parse_whole_word(std::string_view word, Number& value) {
  if (word.starts_with('+')) word.remove_prefix(1);
  const auto [end, error] = std::from_chars(word.data(), word.data() + word.size(), value);
  return error == std::errc() && end == word.data() + word.size();
}

}  // namespace

bool same_keyword(std::string_view a, std::string_view b) {
  return std::ranges::equal(a, b, [](unsigned char x, unsigned char y) { return std::tolower(x) == std::tolower(y); });
}

void FileCursor::refuse(std::string_view value, const std::string& mend) const {
  const std::string place = binary_
                                ? fmt::format("byte {}", last_start_)
                                : fmt::format("line {}", 1 + std::ranges::count(bytes_.substr(0, last_start_), '\n'));
  throw InputError(file_, place, printable_start(value), mend);
}

void FileCursor::refuse_end(std::string_view what) const {
  refuse("",
         fmt::format("the file ends before {}; it is cut short, so copy or export it again", printable_start(what)));
}

bool FileCursor::at_end() {
  while (position_ < bytes_.size() && is_white_space(bytes_[position_])) ++position_;
  return position_ == bytes_.size();
}

std::string_view FileCursor::word(std::string_view what) {
  if (at_end()) refuse_end(what);
  last_start_ = position_;
  while (position_ < bytes_.size() && !is_white_space(bytes_[position_])) ++position_;
  return bytes_.substr(last_start_, position_ - last_start_);
}

void FileCursor::expect(std::string_view keyword) {
  const std::string_view found = word(keyword);
  if (!same_keyword(found, keyword)) refuse(found, fmt::format("expected {}; export the mesh again", keyword));
}

Index FileCursor::integer(std::string_view what) {
  const std::string_view text = word(what);
  Index value = 0;
  if (!parse_whole_word(text, value))
    refuse(text, fmt::format("expected {}, a whole number; export the mesh again", what));
  return value;
}

double FileCursor::real(std::string_view what) {
  const std::string_view text = word(what);
  double value = 0;
  if (!parse_whole_word(text, value)) {
    refuse(text, fmt::format("expected {}, a number such as -1.5e-3; export the mesh again", what));
  }
  return value;
}

void FileCursor::skip_line() {
  const size_t end = bytes_.find_first_of("\r\n", position_);
  position_ = end == std::string_view::npos ? bytes_.size() : end + (bytes_.substr(end, 2) == "\r\n" ? 2 : 1);
}

void FileCursor::end_line() {
  while (position_ < bytes_.size() && (bytes_[position_] == ' ' || bytes_[position_] == '\t')) ++position_;
  if (position_ < bytes_.size() && !is_white_space(bytes_[position_])) {
    refuse(word(""), "expected the end of the line; export the mesh again");
  }
  skip_line();
}

void FileCursor::skip_past(std::string_view marker) {
  const size_t found = bytes_.find(marker, position_);
  if (found == std::string_view::npos) refuse_end(marker);
  position_ = found + marker.size();
}

void FileCursor::start_binary(bool swapped) {
  binary_ = true;
  swapped_ = swapped;
}

std::string_view FileCursor::take(size_t count, std::string_view what) {
  last_start_ = position_;
  if (count > bytes_.size() - position_) refuse_end(what);
  position_ += count;
  return bytes_.substr(last_start_, count);
}

double FileCursor::checked_coordinate(double value) const {
  if (!(std::abs(value) <= limits::largest_number)) {
    refuse(fmt::format("{:g}", value),
           fmt::format("a coordinate must be finite and within {:g}; export the mesh again", limits::largest_number));
  }
  return value + 0.0;  // Turns -0 into 0, for the checksum.
}

}  // namespace metavie
