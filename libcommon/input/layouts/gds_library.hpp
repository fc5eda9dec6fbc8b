#pragma once

#include <map>
#include <memory>

#include "input/layouts/gds_records.hpp"
#include "input/shape_outline.hpp"

/// The contents of a GDSII file as they are written. Lengths are in its database unit, the pitch of its grid.
namespace metavie {

/// A BOUNDARY, a BOX or a PATH.
struct GdsFigure {
  size_t offset = 0;
  int layer = 0;
  int datatype = 0;
  GdsRecord xy;
  bool is_path = false;
  int path_type = 0;
  std::int32_t width = 0;
  std::int32_t begin_extension = 0;
  std::int32_t end_extension = 0;

  [[nodiscard]] Outline points() const;
};

/// Mirrors in the x axis, magnifies, turns and then moves.
struct GdsTransform {
  bool mirrored = false;
  double magnification = 1;
  double degrees = 0;
  Vec2 origin = Vec2::Zero();
};

/// An AREF, or an SREF as an array of one. The steps are in the axes of the cell that holds it.
struct GdsReference {
  size_t offset = 0;
  GdsRecord name;
  GdsTransform transform;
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
  std::unique_ptr<const std::string> bytes;  ///< Keeps the views alive.

  /// Such as `cell "fin", byte 120`.
  [[nodiscard]] std::string place(size_t cell, size_t offset) const;
};

/// Leaves out TEXT, NODE and properties. Throws InputError if the file is not whole, well-formed GDSII.
[[nodiscard]] GdsLibrary read_gds_library(const std::filesystem::path& file);

}  // namespace metavie
