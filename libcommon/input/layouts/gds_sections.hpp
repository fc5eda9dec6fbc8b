#pragma once

#include <map>
#include "input/layouts/gds_pieces.hpp"
#include "input/layouts/polygon_classes.hpp"
#include "input/layouts/size_classes.hpp"
#include "input/shape.hpp"

/// Recognises GDSII figures as the sections of built-in solids, or else as polygons.
namespace metavie {

enum class SectionForm { circle, ring, rectangle, polygon, ellipse, rounded_rectangle, cross, regular_polygon };

/// A figure as a member of a class of equal cross sections. Lengths are in grid steps.
struct PlacedSection {
  SectionForm form = SectionForm::circle;
  Index number = 0;  ///< Of the class, within its form.
  Vec2 centre = Vec2::Zero();
  double angle = 0;  ///< Radians.
  Index detail = 0;  ///< The class of its FigureFit::detail.
};

/// Recognises the figures of a library, and merges equal ones. A class is settled only once all figures are in.
class GdsSections {
 public:
  explicit GdsSections(const GdsLibrary& library) : library_(library) {}

  /// It is mirrored and magnified, but neither turned nor moved. Throws InputError if it is no valid polygon.
  [[nodiscard]] PlacedSection add(const GdsPiece& piece);

  /// The class, extruded from z = 0, with a grid step of the length `grid`.
  [[nodiscard]] Solid solid_of(const PlacedSection& section, double grid, double height) const;

  /// How far that solid is to be turned.
  [[nodiscard]] double angle_of(const PlacedSection& section) const;

 private:
  std::optional<PlacedSection> add_round(const std::vector<Outline>& loops, double magnification);
  std::optional<PlacedSection> add_figure(const Outline& outline, double magnification);
  [[nodiscard]] Solid figure_of(const PlacedSection& section, double grid, double height) const;
  PlacedSection add_polygon(std::vector<Outline> loops, double magnification, size_t cell, size_t offset);

  const GdsLibrary& library_;
  SizeClasses circles_;
  SizeClasses rings_;
  SizeClasses rectangles_;
  std::map<SectionForm, std::pair<SizeClasses, SizeClasses>> figures_;  ///< The sizes and the details of the others.
  PolygonClasses polygons_;
  std::vector<std::pair<Polygon, double>> checked_polygons_;  ///< For each class, with the angle that it had then.
};

}  // namespace metavie
