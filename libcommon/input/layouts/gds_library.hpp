#pragma once

#include <list>
#include <map>
#include <memory>

#include "input/layouts/gds_records.hpp"
#include "input/layouts/gds_transform.hpp"

/// The contents of a GDSII file as they are written. Lengths are in its database unit, the pitch of its grid.
namespace metavie {

/// A BOUNDARY, a BOX, a PATH, or an element that some program has added to the format.
struct GdsFigure {
  size_t offset = 0;
  GdsType type = GdsType::boundary;
  int layer = 0;
  int datatype = 0;
  const char* damage = nullptr;  ///< It matters only on a wanted layer. What follows is then not set.
  GdsRecord xy{};                ///< All of them, joined.
  int path_type = 0;
  std::int32_t width = 0;
  std::int32_t begin_extension = 0;
  std::int32_t end_extension = 0;
  double degrees = 0;

  [[nodiscard]] Outline points() const;
};

/// An AREF, or an SREF as an array of one. The steps are in the axes of the cell that holds it.
struct GdsReference {
  size_t offset = 0;
  GdsRecord name;
  const char* damage = nullptr;  ///< It matters only if that cell gives atoms. What follows is then not set.
  GdsTransform transform{};
  bool is_absolute = false;  ///< Its angle or magnification is meant to override those of the cells above.
  Index columns = 1;
  Index rows = 1;
  Vec2 column_step = Vec2::Zero();
  Vec2 row_step = Vec2::Zero();
};

struct GdsCell {
  std::string name;  ///< For messages.
  std::vector<GdsFigure> figures;
  std::vector<GdsReference> references;
};

struct GdsLibrary {
  std::filesystem::path file;
  double grid_metres = 0;
  std::vector<GdsCell> cells;
  std::map<std::string_view, size_t> cell_by_name;
  std::unique_ptr<const std::string> bytes;  ///< With the next, it keeps the views alive.
  std::list<std::string> joined_points;

  /// Such as `cell "fin", byte 120`.
  [[nodiscard]] std::string place(size_t cell, size_t offset) const;
  [[noreturn]] void refuse_damage(size_t cell, size_t offset, const char* damage) const;
};

/// Leaves out TEXT, NODE and properties. Throws InputError if the file is not whole, well-formed GDSII.
[[nodiscard]] GdsLibrary read_gds_library(const std::filesystem::path& file);

}  // namespace metavie
