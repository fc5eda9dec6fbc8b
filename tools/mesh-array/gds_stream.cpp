#include "gds_stream.hpp"

namespace metavie {
namespace {

std::string big_endian_bytes(std::int64_t value, int count) {
  std::string bytes;
  while (count-- > 0) bytes += static_cast<char>(value >> (8 * count) & 0xFF);
  return bytes;
}

/// The reverse of GdsRecord::real(), for a value above 0.
std::string gds_real(double value) {
  const auto power = static_cast<int>(std::floor(std::ilogb(value) / 4.0)) + 1;
  return static_cast<char>(power + 64) + big_endian_bytes(std::llround(std::ldexp(value, 56 - 4 * power)), 7);
}

/// Of the last change and of the last access.
std::string fixed_dates() {
  std::string date;
  for (const int part : {1970, 1, 1, 0, 0, 0}) date += big_endian_bytes(part, 2);
  return date + date;
}

}  // namespace

GdsStream::GdsStream(double metres_per_step) {
  constexpr int release = 600;
  add_record(GdsType::header, Data::int16, big_endian_bytes(release, 2));
  add_record(GdsType::bgnlib, Data::int16, fixed_dates());
  add_record(GdsType::libname, Data::text, "METAVIE");
  add_record(GdsType::units, Data::real, gds_real(metres_per_step / 1e-6) + gds_real(metres_per_step));
}

void GdsStream::add_record(GdsType type, Data kind, std::string data) {
  if (data.size() % 2 == 1) data += '\0';
  bytes_ += big_endian_bytes(std::ssize(data) + 4, 2) + static_cast<char>(type) + static_cast<char>(kind) + data;
}

void GdsStream::add_points(const Outline& points) {
  std::string data;
  for (const Vec2& point : points)
    data += big_endian_bytes(std::llround(point.x()), 4) + big_endian_bytes(std::llround(point.y()), 4);
  add_record(GdsType::xy, Data::int32, std::move(data));
}

void GdsStream::begin_cell(const std::string& name) {
  add_record(GdsType::bgnstr, Data::int16, fixed_dates());
  add_record(GdsType::strname, Data::text, name);
}

void GdsStream::add_boundary(const Outline& outline, int layer, int datatype) {
  Outline closed = outline;
  closed.push_back(outline.front());
  add_record(GdsType::boundary, Data::none);
  add_record(GdsType::layer, Data::int16, big_endian_bytes(layer, 2));
  add_record(GdsType::datatype, Data::int16, big_endian_bytes(datatype, 2));
  add_points(closed);
  add_record(GdsType::endel, Data::none);
}

void GdsStream::add_reference(const std::string& cell, const Vec2& position, double degrees) {
  add_record(GdsType::sref, Data::none);
  add_record(GdsType::sname, Data::text, cell);
  if (const double turn = std::round(1e9 * (degrees - 360 * std::floor(degrees / 360))) / 1e9; turn > 0) {
    add_record(GdsType::strans, Data::bits, big_endian_bytes(0, 2));
    add_record(GdsType::angle, Data::real, gds_real(turn));
  }
  add_points({position});
  add_record(GdsType::endel, Data::none);
}

std::string GdsStream::bytes() && {
  add_record(GdsType::endlib, Data::none);
  return std::move(bytes_);
}

}  // namespace metavie
