#include "input/layouts/numpy_array.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <charconv>
#include <nlohmann/json.hpp>

#include "input/byte_order.hpp"
#include "input/text/cells.hpp"
#include "platform/errors.hpp"

namespace metavie {
namespace {

/// The header is a literal of Python, which differs from JSON in its quotes, tuples, truth values and last commas.
nlohmann::json parse_npy_header(std::string_view literal) {
  std::string json;
  bool is_quoted = false;
  for (const char c : literal) {
    if (c == '\'') is_quoted = !is_quoted;
    if (is_quoted || c == '\'') {
      json += c == '\'' ? '"' : c;
    } else if (c != ' ' && c != 'L') {  // Python 2 wrote long integers as 3L.
      if ((c == ')' || c == ']' || c == '}') && json.ends_with(',')) json.pop_back();
      json += c == '(' ? '[' : c == ')' ? ']' : c == 'T' ? 't' : c == 'F' ? 'f' : c;
    }
  }
  return nlohmann::json::parse(json);
}

/// Such as "<f8". Padding has the kind V.
std::optional<NumpyArray::Field> field_of_type(std::string name, const std::string& type) {
  constexpr size_t longest_text = 10'000;
  size_t size = 0;
  if (type.size() < 3 || std::from_chars(type.data() + 2, type.data() + type.size(), size).ec != std::errc()) return {};
  const char kind = type[1];
  const bool is_whole_number = (kind == 'i' || kind == 'u' || kind == 'b') && size <= 8 && std::has_single_bit(size);
  const bool is_text =
      (kind == 'S' || kind == 'U' || (kind == 'V' && name.empty())) && size > 0 && size <= longest_text;
  if (!is_whole_number && !is_text && !(kind == 'f' && (size == 4 || size == 8))) return {};
  return NumpyArray::Field{std::move(name), kind, type[0] == '>' ? std::endian::big : std::endian::little, 0,
                           kind == 'U' ? 4 * size : size};
}

/// Opening iconv for each cell would cost more than the rest of the reading.
std::string utf8_of_utf32(std::string_view bytes, std::endian order) {
  std::string text;
  for (size_t at = 0; at < bytes.size(); at += 4) {
    std::uint64_t code = unsigned_number(bytes.substr(at, 4), order);
    if (code == 0) break;
    if (code > 0x10FFFF || (code >= 0xD800 && code < 0xE000)) code = 0xFFFD;
    const int following = code < 0x80 ? 0 : code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
    text += static_cast<char>((following > 0 ? 0xFF80 >> following : 0) | code >> (6 * following));
    for (int i = following; i-- > 0;) text += static_cast<char>(0x80 | (code >> (6 * i) & 0x3F));
  }
  return text;
}

}  // namespace

NumpyArray::NumpyArray(std::string_view bytes, const std::filesystem::path& file, const std::string& place) {
  constexpr size_t longest_header = 20'000, most_axes = 8;
  const auto refuse = [&](const std::string& value, const std::string& mend) {
    throw InputError(file, place, value, mend);
  };
  const auto refuse_damage = [&] {
    refuse("", "it is damaged, or cut short; save it again with numpy.save or numpy.savez");
  };
  if (!is_npy(bytes) || bytes.size() < 12) refuse_damage();
  const size_t start = bytes[6] == 1 ? 10 : 12,
               length = unsigned_number(bytes.substr(8, start - 8), std::endian::little);
  if (length > longest_header || start + length > bytes.size()) refuse_damage();
  const auto add_field = [&](const std::string& name, const std::string& type) {
    std::optional<Field> field = field_of_type(name, type);
    if (!field)
      refuse("the type " + quoted_excerpt(type), "only real numbers and text are read; convert it with astype(float)");
    field->offset = std::exchange(record_size_, record_size_ + field->size);
    if (field->kind != 'V') fields_.push_back(*field);
  };
  try {
    const nlohmann::json header = parse_npy_header(bytes.substr(start, length));
    is_in_fortran_order_ = header.at("fortran_order").get<bool>();
    for (const nlohmann::json& count : header.at("shape")) {
      if (!count.is_number_unsigned()) refuse_damage();
      shape_.push_back(count.get<size_t>());
    }
    const nlohmann::json& type = header.at("descr");
    if (!type.is_array()) add_field("", type.get<std::string>());
    for (size_t i = 0; type.is_array() && i < type.size(); ++i) {
      const nlohmann::json& member = type[i];
      if (member.size() != 2 || !member.at(1).is_string())
        refuse(fmt::format("field {}", i + 1), "it has several values; give each a field of its own");
      add_field(member.at(0).get<std::string>(), member.at(1).get<std::string>());
    }
  } catch (const nlohmann::json::exception&) {
    refuse_damage();
  }
  data_ = bytes.substr(start + length);
  if (fields_.empty() || shape_.size() > most_axes) refuse_damage();
  if (std::ranges::count(shape_, 0) > 0) size_ = 0;
  for (const size_t count : shape_) {
    if (size_ > 0 && count > data_.size() / size_) refuse_damage();
    size_ *= count;
  }
  if (size_ > data_.size() / record_size_) refuse_damage();
}

std::string NumpyArray::text(size_t element, const Field& field) const {
  size_t stored = is_in_fortran_order_ ? 0 : element;
  for (size_t axis = shape_.size(); is_in_fortran_order_ && axis-- > 0; element /= shape_[axis])
    stored = stored * shape_[axis] + element % shape_[axis];
  const std::string_view bytes = data_.substr(stored * record_size_ + field.offset, field.size);
  if (field.kind == 'U') return utf8_of_utf32(bytes, field.order);
  if (field.kind == 'S') {
    std::string ascii(bytes.substr(0, bytes.find('\0')));
    for (char& c : ascii) c = (c & 0x80) != 0 ? '?' : c;
    return ascii;
  }
  const std::uint64_t bits = unsigned_number(bytes, field.order);
  const size_t unused = 64 - 8 * field.size;
  if (field.kind == 'i') return fmt::to_string(static_cast<std::int64_t>(bits << unused) >> unused);
  if (field.kind != 'f') return fmt::to_string(bits);
  return field.size == 4 ? fmt::to_string(std::bit_cast<float>(static_cast<std::uint32_t>(bits)))
                         : fmt::to_string(std::bit_cast<double>(bits));
}

}  // namespace metavie
