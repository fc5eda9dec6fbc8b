#include "input/layouts/gds_library.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <optional>

#include "input/layouts/rounding.hpp"
#include "input/limits.hpp"
#include "input/text/cells.hpp"
#include "input/text/text_file.hpp"
#include "platform/errors.hpp"

namespace metavie {
namespace {

bool starts_gds_element(GdsType type) {
  using enum GdsType;
  return type == boundary || type == path || type == sref || type == aref || type == text || type == textnode ||
         type == node || type == box || type > last;
}

bool frames_gds_cells(GdsType type) {
  return type <= GdsType::endstr;
}

bool belongs_in_gds_element(GdsType type) {
  return GdsType::layer <= type && type <= GdsType::colrow;
}

/// The records of one element, up to its ENDEL, by type.
class GdsElement {
 public:
  GdsElement(GdsRecords& records, size_t offset, GdsLibrary& library) : records_(records), offset_(offset) {
    std::string* joined = nullptr;
    for (GdsRecord record = records.next(); record.type != GdsType::endel; record = records.next()) {
      if (starts_gds_element(record.type) || frames_gds_cells(record.type))
        records.refuse_damage(offset, "the element has no ENDEL record");
      if (!record.is_whole()) {
        damage_ = "a record of the element has the wrong length";
        continue;
      }
      if (record.type == GdsType::xy && find(GdsType::xy)) {
        if (joined == nullptr) joined = &library.joined_points.emplace_back(find(GdsType::xy)->data);
        record.data = joined->append(record.data);
      }
      by_type_[static_cast<size_t>(record.type)] = record;
    }
    if (damage_ == nullptr && !find(GdsType::xy)) damage_ = "the element has no XY record";
  }

  [[nodiscard]] GdsFigure figure(GdsType type) const {
    const auto number = [&](GdsType part) { return find(part) ? find(part)->uint16() : 0; };
    const auto length = [&](GdsType part) { return find(part) ? find(part)->int32() : 0; };
    return {.offset = offset_,
            .type = type,
            .layer = required(GdsType::layer, "LAYER").uint16(),
            .datatype = number(type == GdsType::box && find(GdsType::boxtype) ? GdsType::boxtype : GdsType::datatype),
            .damage = damage_,
            .xy = find(GdsType::xy).value_or(GdsRecord()),
            .path_type = number(GdsType::pathtype),
            .width = length(GdsType::width),
            .begin_extension = length(GdsType::bgnextn),
            .end_extension = length(GdsType::endextn),
            .degrees = real(GdsType::angle, 0)};
  }

  [[nodiscard]] GdsReference reference(bool is_array) const {
    GdsReference reference{
        .offset = offset_, .name = required(GdsType::sname, "SNAME"), .damage = damage_of_reference(is_array)};
    if (reference.damage != nullptr) return reference;
    const GdsRecord& xy = *find(GdsType::xy);
    const auto point = [&](size_t i) { return Vec2(xy.int32(2 * i), xy.int32(2 * i + 1)); };
    const int flags = find(GdsType::strans) ? find(GdsType::strans)->uint16() : 0;
    reference.transform = {(flags & 0x8000) != 0, real(GdsType::mag, 1), real(GdsType::angle, 0), point(0)};
    reference.is_absolute = (flags & 0x0006) != 0;
    if (!is_array) return reference;
    reference.columns = find(GdsType::colrow)->uint16(0);
    reference.rows = find(GdsType::colrow)->uint16(1);
    reference.column_step = (point(1) - point(0)) / static_cast<double>(reference.columns);
    reference.row_step = (point(2) - point(0)) / static_cast<double>(reference.rows);
    return reference;
  }

 private:
  [[nodiscard]] const std::optional<GdsRecord>& find(GdsType type) const { return by_type_[static_cast<size_t>(type)]; }

  [[nodiscard]] double real(GdsType type, double otherwise) const {
    return find(type) ? without_rounding_noise(find(type)->real()) : otherwise;
  }

  [[nodiscard]] const char* damage_of_reference(bool is_array) const {
    if (damage_ != nullptr) return damage_;
    if (find(GdsType::xy)->data.size() != (is_array ? 24 : 8)) return "a reference has the wrong number of points";
    const std::optional<GdsRecord>& counts = find(GdsType::colrow);
    if (is_array && (!counts || counts->uint16(0) == 0 || counts->uint16(1) == 0))
      return "an array has 0 columns or rows";
    return nullptr;
  }

  [[nodiscard]] const GdsRecord& required(GdsType type, const char* name) const {
    if (!find(type)) records_.refuse_damage(offset_, fmt::format("the element has no {} record", name));
    return *find(type);
  }

  GdsRecords& records_;
  size_t offset_;
  const char* damage_ = nullptr;
  std::array<std::optional<GdsRecord>, static_cast<size_t>(GdsType::last) + 1> by_type_;
};

void append_gds_cell(GdsRecords& records, GdsLibrary& library) {
  using enum GdsType;
  const GdsRecord name = records.next();
  if (name.type != strname) records.refuse_damage(name.offset, "the cell has no STRNAME record");
  if (!library.cell_by_name.try_emplace(name.text(), library.cells.size()).second) {
    records.refuse(name.offset, quoted_excerpt(name.printable_text()), "a second cell has this name; rename one");
  }
  GdsCell& cell = library.cells.emplace_back();
  cell.name = name.printable_text();
  for (GdsRecord record = records.next(); record.type != endstr; record = records.next()) {
    if (frames_gds_cells(record.type)) records.refuse_damage(record.offset, "the cell has no ENDSTR record");
    if (belongs_in_gds_element(record.type)) records.refuse_damage(record.offset, "a record lies outside any element");
    if (!starts_gds_element(record.type)) continue;
    const GdsElement element(records, record.offset, library);
    if (record.type == sref || record.type == aref) cell.references.push_back(element.reference(record.type == aref));
    if (record.type == boundary || record.type == box || record.type == path || record.type > last)
      cell.figures.push_back(element.figure(record.type));
  }
}

double gds_grid_metres(const GdsRecords& records, const GdsRecord& units) {
  if (!units.is_whole()) records.refuse_damage(units.offset, "the UNITS record has the wrong length");
  const double metres = without_rounding_noise(units.real(1));
  if (metres >= 1e-15 && metres <= 1) return metres;
  records.refuse(units.offset, fmt::format("{:g}", metres),
                 "the database unit must be from 1e-15 to 1 m; export the file with one such as 1e-9");
}

}  // namespace

Outline GdsFigure::points() const {
  Outline points;
  points.reserve(xy.data.size() / 8);
  for (size_t i = 0; i < xy.data.size() / 4; i += 2) points.emplace_back(xy.int32(i), xy.int32(i + 1));
  return points;
}

std::string GdsLibrary::place(size_t cell, size_t offset) const {
  return fmt::format("cell {}, byte {}", quoted_excerpt(cells[cell].name), offset);
}

void GdsLibrary::refuse_damage(size_t cell, size_t offset, const char* damage) const {
  throw InputError(file, place(cell, offset), "", gds_damage_mend(damage));
}

GdsLibrary read_gds_library(const std::filesystem::path& file) {
  GdsLibrary library;
  library.file = file;
  library.bytes = std::make_unique<const std::string>(read_input_bytes(file, limits::gds_bytes));
  GdsRecords records(*library.bytes, file);
  GdsRecord record = records.next();
  for (; record.type != GdsType::endlib; record = records.next()) {
    if (record.type == GdsType::units) library.grid_metres = gds_grid_metres(records, record);
    if (record.type == GdsType::bgnstr) append_gds_cell(records, library);
    if (starts_gds_element(record.type)) records.refuse_damage(record.offset, "an element lies outside any cell");
  }
  if (library.grid_metres == 0) records.refuse_damage(record.offset, "the library has no UNITS record");
  if (library.cells.empty()) records.refuse(record.offset, "", "the library has no cell; export it with its cells");
  return library;
}

}  // namespace metavie
