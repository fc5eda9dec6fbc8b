#include "input/layouts/gds_records.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "input/byte_order.hpp"
#include "platform/errors.hpp"

namespace metavie {

bool GdsRecord::is_whole() const {
  using enum GdsType;
  const size_t size = data.size();
  if (type == layer || type == datatype || type == boxtype || type == pathtype || type == strans) return size == 2;
  if (type == width || type == bgnextn || type == endextn || type == colrow) return size == 4;
  if (type == mag || type == angle) return size == 8;
  if (type == units) return size == 16;
  return type != xy || size % 8 == 0;
}

int GdsRecord::uint16(size_t i) const {
  return static_cast<int>(unsigned_number(data.substr(2 * i, 2), std::endian::big));
}

std::int32_t GdsRecord::int32(size_t i) const {
  return static_cast<std::int32_t>(unsigned_number(data.substr(4 * i, 4), std::endian::big));
}

/// A sign, a power of 16 in excess-64 notation, and a fraction of 56 bits.
double GdsRecord::real(size_t i) const {
  const auto first = static_cast<unsigned char>(data[8 * i]);
  const auto fraction = static_cast<double>(unsigned_number(data.substr(8 * i + 1, 7), std::endian::big));
  return std::ldexp(first < 128 ? fraction : -fraction, 4 * (first % 128 - 64) - 56);
}

std::string GdsRecord::printable_text() const {
  std::string printable(text());
  std::ranges::replace_if(
      printable, [](unsigned char c) { return c < ' ' || c > '~'; }, '?');
  return printable;
}

GdsRecords::GdsRecords(std::string_view bytes, const std::filesystem::path& file) : bytes_(bytes), file_(file) {
  if (bytes.starts_with(std::string_view("\0\6\0\2", 4))) return;
  if (bytes.starts_with("PK") || bytes.starts_with("BZh") ||
      bytes.starts_with("\xFD"
                        "7zXZ"))
    refuse(0, "", "the file is packed, and not by gzip; unpack it");
  if (bytes.starts_with("%SEMI-OASIS")) refuse(0, "", "the file is OASIS; export it as GDSII");
  refuse(0, "", "there is no HEADER record, so the file is not GDSII; check the path, or export it as a GDSII stream");
}

GdsRecord GdsRecords::next() {
  const std::string_view rest = bytes_.substr(offset_);
  const size_t size = unsigned_number(rest.substr(0, 2), std::endian::big);
  if (rest.size() < std::max<size_t>(size, 4)) {
    refuse(offset_, "",
           fmt::format("the file is cut short: it ends at byte {}, before its ENDLIB record; copy or export it again",
                       bytes_.size()));
  }
  if (size < 4) refuse_damage(offset_, fmt::format("a record has the length {}", size));
  const GdsRecord record{static_cast<GdsType>(rest[2]), offset_, rest.substr(4, size - 4)};
  const bool precedes_layer = rest.size() > size + 2 && static_cast<GdsType>(rest[size + 2]) == GdsType::layer;
  if (record.type > GdsType::last && !precedes_layer)
    refuse_damage(offset_, fmt::format("the record type {:#04x} is unknown", static_cast<int>(record.type)));
  offset_ += size;
  return record;
}

void GdsRecords::refuse(size_t offset, const std::string& value, const std::string& mend) const {
  throw InputError(file_, fmt::format("byte {}", offset), value, mend);
}

void GdsRecords::refuse_damage(size_t offset, const std::string& cause) const {
  refuse(offset, "", gds_damage_mend(cause));
}

}  // namespace metavie
