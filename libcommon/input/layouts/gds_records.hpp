#pragma once

#include <cstdint>
#include <filesystem>
#include <string>
#include <string_view>

/// Splits a GDSII stream into its records.
namespace metavie {

/// The record types of the GDSII stream format that matter here, with their codes.
enum class GdsType : std::uint8_t {
  header = 0x00,
  bgnlib = 0x01,
  libname = 0x02,
  units = 0x03,
  endlib = 0x04,
  bgnstr = 0x05,
  strname = 0x06,
  endstr = 0x07,
  boundary = 0x08,
  path = 0x09,
  sref = 0x0A,
  aref = 0x0B,
  text = 0x0C,
  layer = 0x0D,
  datatype = 0x0E,
  width = 0x0F,
  xy = 0x10,
  endel = 0x11,
  sname = 0x12,
  colrow = 0x13,
  textnode = 0x14,
  node = 0x15,
  strans = 0x1A,
  mag = 0x1B,
  angle = 0x1C,
  pathtype = 0x21,
  box = 0x2D,
  boxtype = 0x2E,
  bgnextn = 0x30,
  endextn = 0x31,
  last = 0x3B,
  raith_curve = 0x56
};

/// The numbers are big-endian, and `i` counts them from the start of the data.
struct GdsRecord {
  GdsType type = GdsType::header;
  size_t offset = 0;
  std::string_view data;

  /// Whether it has as much data as its type needs, which the next three take for granted.
  [[nodiscard]] bool is_whole() const;
  [[nodiscard]] int uint16(size_t i = 0) const;
  [[nodiscard]] std::int32_t int32(size_t i = 0) const;
  [[nodiscard]] double real(size_t i = 0) const;
  /// With "?" for any byte that is not printable ASCII.
  [[nodiscard]] std::string printable_text() const;
  [[nodiscard]] std::string_view text() const { return data.substr(0, data.find('\0')); }
};

[[nodiscard]] inline std::string gds_damage_mend(const std::string& cause) {
  return cause + ", so the file is damaged; copy or export it again";
}

/// Cuts a file into records. Its arguments must outlive it.
class GdsRecords {
 public:
  /// Throws InputError unless the bytes start as GDSII does.
  GdsRecords(std::string_view bytes, const std::filesystem::path& file);

  /// Throws InputError if the file ends, or the record is damaged. An unknown type must start an element.
  [[nodiscard]] GdsRecord next();

  [[noreturn]] void refuse(size_t offset, const std::string& value, const std::string& mend) const;
  [[noreturn]] void refuse_damage(size_t offset, const std::string& cause) const;

 private:
  std::string_view bytes_;
  const std::filesystem::path& file_;
  size_t offset_ = 0;
};

}  // namespace metavie
