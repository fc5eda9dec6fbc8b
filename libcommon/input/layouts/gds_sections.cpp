#include "input/layouts/gds_sections.hpp"

#include <algorithm>
#include <nlohmann/json.hpp>

#include "input/arcs.hpp"
#include "input/layouts/figure_fits.hpp"
#include "input/layouts/rounding.hpp"
#include "input/shape_polygon.hpp"
#include "input/shape_section.hpp"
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

PlacedSection GdsSections::add(const GdsPiece& piece) {
  std::vector<Outline> loops = own_loops(library_, piece);
  const double magnification = piece.transform.magnification;
  const auto winds_like_outline = [&](const Outline& loop) {
    return (signed_area(loop) > 0) == (signed_area(loops[0]) > 0);
  };
  // Some programs draw a hole either way round, and fill by parity.
  const auto is_body = [&](const Outline& loop) { return winds_like_outline(loop) && !surrounds(loops[0], loop[1]); };
  if (loops.empty() || std::any_of(loops.begin() + 1, loops.end(), is_body)) {
    throw InputError(library_.file, library_.place(piece.cell, piece.figure->offset), "",
                     "the figure has parts that meet only in a point or a line; join them, or draw them apart");
  }
  for (Outline& loop : loops) {
    for (Vec2& corner : loop) corner.y() *= piece.transform.sense();
  }
  if (const auto fit = loops.size() == 1 ? fit_rectangle(loops[0]) : std::nullopt) {
    const Index number =
        rectangles_.add({magnified_length(fit->length, magnification), magnified_length(fit->width, magnification)});
    return {SectionForm::rectangle, number, magnification * fit->centre, fit->angle};
  }
  if (const auto round = add_round(loops, magnification)) return *round;
  if (const auto placed = loops.size() == 1 ? add_figure(loops[0], magnification) : std::nullopt) return *placed;
  return add_polygon(std::move(loops), magnification, piece.cell, piece.figure->offset);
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

std::optional<PlacedSection> GdsSections::add_figure(const Outline& outline, double magnification) {
  using enum SectionForm;
  for (const auto& [form, fit_of] :
       {std::pair(regular_polygon, &fit_regular_polygon), std::pair(cross, &fit_cross),
        std::pair(ellipse, &fit_ellipse), std::pair(rounded_rectangle, &fit_rounded_rectangle)}) {
    const std::optional<FigureFit> fit = fit_of(outline);
    if (!fit) continue;
    auto& [sizes, details] = figures_[form];
    return PlacedSection{
        form, sizes.add({magnified_length(fit->length, magnification), magnified_length(fit->width, magnification)}),
        magnification * fit->centre, fit->angle,
        details.add({magnified_length(fit->detail, form == regular_polygon ? 1 : magnification), {}})};
  }
  return {};
}

Solid GdsSections::figure_of(const PlacedSection& section, double grid, double height) const {
  const auto length = [&](double steps) { return without_rounding_noise(grid * steps); };
  const auto& [sizes, details] = figures_.at(section.form);
  const Vec2 steps = sizes.sizes_of(section.number, section.form != SectionForm::ellipse);
  const double detail = details.sizes_of(section.detail, true).x();
  const Vec3 size(length(steps.x()), length(steps.y()), height);
  if (section.form == SectionForm::ellipse) return Ellipse{size};
  if (section.form == SectionForm::cross) return Cross{size, length(detail)};
  if (section.form == SectionForm::regular_polygon) return RegularPolygon{std::lround(detail), size.x(), height};
  // A straight side of a step or two is rounding's work.
  return Box{size, steps.minCoeff() - 2 * detail < 2.5 ? size.head<2>().minCoeff() / 2 : length(detail)};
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
  if (figures_.contains(section.form)) return figure_of(section, grid, height);
  if (section.form != SectionForm::polygon) {
    const Vec2 radii = lengths((section.form == SectionForm::ring ? rings_ : circles_).sizes_of(section.number, false));
    return Cylinder{radii.x(), radii.y(), height};
  }
  Polygon polygon = checked_polygons_[section.number].first;
  polygon.height = height;
  if (!follows_grid(polygon.outline) || !std::ranges::all_of(polygon.holes, follows_grid))
    polygon = with_arcs(polygon, corner_rounding + 1e-3 * measure_section(polygon).reach);
  std::ranges::transform(polygon.outline, polygon.outline.begin(), lengths);
  for (Outline& hole : polygon.holes) std::ranges::transform(hole, hole.begin(), lengths);
  return polygon;
}

double GdsSections::angle_of(const PlacedSection& section) const {
  if (section.form == SectionForm::polygon) return section.angle - checked_polygons_[section.number].second;
  return section.form == SectionForm::circle || section.form == SectionForm::ring ? 0 : section.angle;
}

}  // namespace metavie
