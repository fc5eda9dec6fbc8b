#pragma once

#include <cmath>
#include <cstdint>
#include <string>

#include "input/shape_outline.hpp"

/// Pieces of a GDSII stream, to be joined with +. A code is a record type and a data type.
namespace metavie::gds {

inline std::string integer(std::int64_t value, int bytes) {
  std::string text;
  while (bytes-- > 0) text += static_cast<char>(value >> (8 * bytes));
  return text;
}

inline std::string real(double value) {
  if (value == 0) return integer(0, 8);
  const int exponent = static_cast<int>(std::floor(std::log2(std::abs(value)) / 4)) + 1;
  return integer(64 + exponent + (value < 0 ? 128 : 0), 1) +
         integer(std::llround(std::ldexp(std::abs(value), 56 - 4 * exponent)), 7);
}

inline std::string record(int code, std::string data = "") {
  if (data.size() % 2 == 1) data += '\0';
  return integer(4 + std::ssize(data), 2) + integer(code, 2) + data;
}

/// Rounds to the grid.
inline std::string xy(const Outline& points) {
  std::string data;
  for (const Vec2& point : points) data += integer(std::llround(point.x()), 4) + integer(std::llround(point.y()), 4);
  return record(0x1003, data);
}

inline std::string element(int code, const std::string& records) {
  return record(code) + records + record(0x1100);
}

inline std::string on_layer(int layer, int datatype = 0) {
  return record(0x0D02, integer(layer, 2)) + record(0x0E02, integer(datatype, 2));
}

inline std::string boundary(Outline points, int layer = 1, int datatype = 0) {
  points.push_back(points.front());
  return element(0x0800, on_layer(layer, datatype) + xy(points));
}

inline std::string path(const Outline& points, int width, int type, int layer = 1) {
  return element(0x0900,
                 on_layer(layer) + record(0x2102, integer(type, 2)) + record(0x0F03, integer(width, 4)) + xy(points));
}

inline std::string transform(double degrees, bool mirrored = false, double magnification = 1) {
  return record(0x1A01, integer(mirrored ? 0x8000 : 0, 2)) + record(0x1B05, real(magnification)) +
         record(0x1C05, real(degrees));
}

inline std::string sref(const std::string& name, const Vec2& origin = {0, 0}, const std::string& transform = "") {
  return element(0x0A00, record(0x1206, name) + transform + xy({origin}));
}

inline std::string aref(const std::string& name, int columns, int rows, const Vec2& column_step, const Vec2& row_step,
                        const std::string& transform = "") {
  return element(0x0B00, record(0x1206, name) + transform + record(0x1302, integer(columns, 2) + integer(rows, 2)) +
                             xy({Vec2::Zero(), columns * column_step, rows * row_step}));
}

inline std::string cell(const std::string& name, const std::string& elements) {
  return record(0x0502, std::string(24, '\0')) + record(0x0606, name) + elements + record(0x0700);
}

inline std::string library(const std::string& cells, double grid_metres = 1e-9) {
  return record(0x0002, integer(600, 2)) + record(0x0102, std::string(24, '\0')) + record(0x0206, "LIB") +
         record(0x0305, real(grid_metres / 1e-6) + real(grid_metres)) + cells + record(0x0400);
}

}  // namespace metavie::gds
