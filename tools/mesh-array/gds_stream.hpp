#pragma once

#include <string>
#include "input/layouts/gds_records.hpp"
#include "input/shape_outline.hpp"

namespace metavie {

/// Writes a GDSII library. Lengths are whole steps of its grid. It has no dates, so equal layouts give equal bytes.
class GdsStream {
 public:
  static constexpr size_t most_corners = 8190;

  explicit GdsStream(double metres_per_step);

  void begin_cell(const std::string& name);
  void add_boundary(const Outline& outline, int layer, int datatype);
  void add_reference(const std::string& cell, const Vec2& position, double degrees);
  void end_cell() { add_record(GdsType::endstr, Data::none); }
  [[nodiscard]] std::string bytes() &&;

 private:
  enum class Data : char { none = 0, bits = 1, int16 = 2, int32 = 3, real = 5, text = 6 };

  void add_record(GdsType type, Data kind, std::string data = "");
  void add_points(const Outline& points);

  std::string bytes_;
};

}  // namespace metavie
