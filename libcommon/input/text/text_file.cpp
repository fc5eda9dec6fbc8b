#include "input/text/text_file.hpp"

#include <fmt/format.h>
#include <iconv.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <fstream>
#include <optional>
#include <string_view>
#include <system_error>

#include "input/packed_files.hpp"
#include "input/text/cells.hpp"
#include "platform/errors.hpp"

namespace metavie {
namespace {

class Utf8Converter {
 public:
  explicit Utf8Converter(const char* encoding) : handle_(iconv_open("UTF-8", encoding)) {
    if (handle_ == reinterpret_cast<iconv_t>(-1)) {
      throw std::system_error(errno, std::generic_category(), fmt::format("iconv cannot read {}", encoding));
    }
  }
  Utf8Converter(const Utf8Converter&) = delete;
  Utf8Converter& operator=(const Utf8Converter&) = delete;
  ~Utf8Converter() { iconv_close(handle_); }

  /// Appends to `text` as far as `bytes` are valid, and returns the rest of them.
  std::string_view append(std::string_view bytes, std::string& text) {
    char* in = const_cast<char*>(bytes.data());  // iconv does not write to it.
    size_t left = bytes.size();
    for (bool full = true; full;) {
      char* out = buffer_.data();
      size_t room = buffer_.size();
      full = iconv(handle_, &in, &left, &out, &room) == static_cast<size_t>(-1) && errno == E2BIG;
      text.append(buffer_.data(), out);
    }
    return {in, left};
  }

 private:
  iconv_t handle_;
  std::array<char, 65536> buffer_{};
};

/// Null if the bytes are not UTF-16. Without a byte-order mark, the zero half of a first ASCII letter tells.
const char* utf16_encoding_of(std::string_view bytes) {
  if (bytes.size() < 2) return nullptr;
  if (bytes.starts_with("\xFF\xFE") || (bytes[0] != 0 && bytes[1] == 0)) return "UTF-16LE";
  if (bytes.starts_with("\xFE\xFF") || (bytes[0] == 0 && bytes[1] != 0)) return "UTF-16BE";
  return nullptr;
}

std::string decode_utf16(std::string_view bytes, const char* encoding, const std::filesystem::path& path) {
  std::string text;
  if (!Utf8Converter(encoding).append(bytes, text).empty()) {
    throw InputError(path, fmt::format("line {}", 1 + std::ranges::count(text, '\n')), "",
                     "starts as UTF-16 text, but is cut short or damaged here; save it again as UTF-8");
  }
  return text;
}

/// The position of the first sequence past U+10FFFF, or the end. glibc's iconv takes those for UTF-8; JSON does not.
size_t end_of_unicode_range(std::string_view bytes) {
  for (size_t i = 0; i < bytes.size(); ++i) {
    if (static_cast<unsigned char>(bytes[i]) >= 0xF4 && bytes.substr(i, 2) >= "\xF4\x90") return i;
  }
  return bytes.size();
}

/// Byte by byte, since a file that was edited on two systems holds both encodings.
std::string decode_utf8_or_windows_1252(std::string_view bytes) {
  std::string text;
  text.reserve(bytes.size());
  Utf8Converter utf8("UTF-8");
  std::optional<Utf8Converter> windows;
  for (size_t at = 0, end = 0;; ++at) {
    if (at >= end) end = at + end_of_unicode_range(bytes.substr(at));
    at = end - utf8.append(bytes.substr(at, end - at), text).size();
    if (at == bytes.size()) return text;
    if (!windows) windows.emplace("WINDOWS-1252");
    // Its five unassigned bytes occur in comments written in other code pages.
    if (!windows->append(bytes.substr(at, 1), text).empty()) text += "\uFFFD";
  }
}

void make_line_ends_plain(std::string& text) {
  size_t size = 0;
  for (size_t i = 0; i < text.size(); ++i) {
    if (text[i] == '\r' && text[i + 1] == '\n') continue;
    text[size++] = text[i] == '\r' ? '\n' : text[i];
  }
  text.resize(size);
}

void refuse_zero_bytes(std::string_view text, const std::filesystem::path& path) {
  const size_t zero = text.find('\0');
  if (zero == std::string_view::npos) return;
  throw InputError(path, fmt::format("line {}", 1 + std::ranges::count(text.substr(0, zero), '\n')), "",
                   "holds a zero byte, so it is not text; save it as UTF-8 text (a spreadsheet as CSV)");
}

}  // namespace

std::string read_input_bytes(const std::filesystem::path& path, std::uintmax_t most_bytes) {
  std::error_code error;
  const auto size = std::filesystem::file_size(path, error);
  if (error) throw InputError(path, fmt::format("cannot be read as a file ({}); check the path", error.message()));
  if (size > most_bytes) {
    throw InputError(
        path, fmt::format("has {} bytes, and the limit is {}; check the path, or keep only what the case needs", size,
                          most_bytes));
  }
  std::string bytes(size, '\0');
  std::ifstream file(path, std::ios::binary);
  if (!file.read(bytes.data(), std::ssize(bytes))) {
    throw InputError(path, fmt::format("cannot be read ({})", std::generic_category().message(errno)));
  }
  if (is_gzip(bytes)) return gunzipped(bytes, path, most_bytes);
  return bytes;
}

std::string decoded_text(const std::string& bytes, const std::filesystem::path& path) {
  if (bytes.starts_with("MATLAB ") && bytes.find('\0') != std::string::npos)
    throw InputError(path, "is a binary file of MATLAB; write the table as text there, with writematrix or writetable");
  const char* utf16 = utf16_encoding_of(bytes);
  if (!utf16) refuse_zero_bytes(bytes, path);  // Before decoding, which is slow on a binary file.
  std::string text = utf16 ? decode_utf16(bytes, utf16, path) : decode_utf8_or_windows_1252(bytes);
  refuse_zero_bytes(text, path);
  replace_every(text, "\uFEFF", "");            // Files that were joined have byte-order marks within.
  if (text.ends_with('\x1A')) text.pop_back();  // Windows's copy command ends them so.
  make_line_ends_plain(text);
  return text;
}

}  // namespace metavie
