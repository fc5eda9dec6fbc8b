#include "input/layouts/gds_sections.hpp"

#include <algorithm>
#include <nlohmann/json.hpp>

#include "input/layouts/gds_loops.hpp"
#include "input/layouts/rounding.hpp"
#include "input/shape_polygon.hpp"
#include "platform/errors.hpp"

namespace metavie {
namespace {

/// The slack does not grow: magnifications are exact, and those that differ are meant to.
RoundedLength magnified_length(const RoundedLength& length, double magnification) {
  return {length.value * magnification, length.slack * std::min(magnification, 1.0)};
}

/// By the rules for a polygon in the case file. A refusal gives the corners in grid steps, as they are in the cell.
Polygon checked_gds_polygon(const std::vector<Outline>& loops, const Vec2& centre, const std::filesystem::path& file,
                            const std::string& place) {
  nlohmann::json holes = nlohmann::json::array();
  for (const Outline& loop : loops) {
    nlohmann::json& corners = holes.emplace_back(nlohmann::json::array());
    for (const Vec2& corner : loop) corners.push_back({corner.x() + centre.x(), corner.y() + centre.y()});
  }
  const nlohmann::json outline = holes[0];
  holes.erase(0);
  Polygon polygon = read_polygon(Entry(outline, file, place), Entry(holes, file, place + ", holes"), 1);
  for (Vec2& corner : polygon.outline) corner -= centre;
  for (Outline& hole : polygon.holes) {
    for (Vec2& corner : hole) corner -= centre;
  }
  return polygon;
}

}  // namespace

PlacedSection GdsSections::add(size_t cell, const GdsFigure& figure, bool mirrored, double magnification) {
  std::vector<Outline> loops = loops_of_figure(library_, cell, figure);
  const auto winds_like_outline = [&](const Outline& loop) {
    return (signed_area(loop) > 0) == (signed_area(loops[0]) > 0);
  };
  // Some programs draw a hole either way round, and fill by parity.
  const auto is_body = [&](const Outline& loop) { return winds_like_outline(loop) && !surrounds(loops[0], loop[1]); };
  if (loops.empty() || std::any_of(loops.begin() + 1, loops.end(), is_body)) {
    throw InputError(library_.file, library_.place(cell, figure.offset), "",
                     "the figure has parts that meet only in a point or a line; join them, or draw them apart");
  }
  for (Outline& loop : loops) {
    for (Vec2& corner : loop) corner.y() *= mirrored ? -1 : 1;
  }
  if (const auto fit = loops.size() == 1 ? fit_rectangle(loops[0]) : std::nullopt) {
    const Index number =
        rectangles_.add({magnified_length(fit->length, magnification), magnified_length(fit->width, magnification)});
    return {SectionForm::rectangle, number, magnification * fit->centre, fit->angle};
  }
  if (const auto round = add_round(loops, magnification)) return *round;
  return add_polygon(std::move(loops), magnification, cell, figure.offset);
}

std::optional<PlacedSection> GdsSections::add_round(const std::vector<Outline>& loops, double magnification) {
  const auto outer = loops.size() <= 2 ? fit_circle(loops[0]) : std::nullopt;
  if (!outer) return std::nullopt;
  const RoundedLength radius = magnified_length(outer->radius, magnification);
  const Vec2 centre = magnification * outer->centre;
  if (loops.size() == 1) return PlacedSection{SectionForm::circle, circles_.add({radius, {}}), centre};
  const auto inner = fit_circle(loops[1]);
  if (!inner || (inner->centre - outer->centre).norm() > 1 || inner->radius.value + 2 > outer->radius.value)
    return std::nullopt;
  return PlacedSection{SectionForm::ring, rings_.add({radius, magnified_length(inner->radius, magnification)}), centre};
}

PlacedSection GdsSections::add_polygon(std::vector<Outline> loops, double magnification, size_t cell, size_t offset) {
  for (size_t i = 0; i < loops.size(); ++i) {
    if ((signed_area(loops[i]) > 0) != (i == 0)) std::ranges::reverse(loops[i]);
    for (Vec2& corner : loops[i]) corner *= magnification;
  }
  const PolygonClasses::Member member = polygons_.add(std::move(loops), std::min(magnification, 1.0));
  const PolygonClasses::Class& joined = polygons_[member.polygon_class];
  const bool is_new = member.polygon_class == std::ssize(checked_polygons_);
  if (is_new) checked_polygons_.emplace_back();
  auto& [polygon, angle] = checked_polygons_[member.polygon_class];
  if (is_new || angle != joined.angle) {
    polygon = checked_gds_polygon(joined.loops, member.centre, library_.file, library_.place(cell, offset));
    angle = joined.angle;
  }
  return {SectionForm::polygon, member.polygon_class, member.centre, member.angle};
}

Solid GdsSections::solid_of(const PlacedSection& section, double grid, double height) const {
  const auto lengths = [&](const Vec2& steps) {
    return Vec2(without_rounding_noise(grid * steps.x()), without_rounding_noise(grid * steps.y()));
  };
  if (section.form == SectionForm::rectangle) {
    const Vec2 sides = lengths(rectangles_.sizes_of(section.number, true));
    return Box{{sides.x(), sides.y(), height}};
  }
  if (section.form != SectionForm::polygon) {
    const Vec2 radii = lengths((section.form == SectionForm::ring ? rings_ : circles_).sizes_of(section.number, false));
    return Cylinder{radii.x(), radii.y(), height};
  }
  Polygon polygon = checked_polygons_[section.number].first;
  polygon.height = height;
  std::ranges::transform(polygon.outline, polygon.outline.begin(), lengths);
  for (Outline& hole : polygon.holes) std::ranges::transform(hole, hole.begin(), lengths);
  return polygon;
}

double GdsSections::angle_of(const PlacedSection& section) const {
  if (section.form == SectionForm::polygon) return section.angle - checked_polygons_[section.number].second;
  return section.form == SectionForm::rectangle ? section.angle : 0;
}

}  // namespace metavie
