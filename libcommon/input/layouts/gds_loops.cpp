#include "input/layouts/gds_loops.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "platform/errors.hpp"

namespace metavie {
namespace {

Outline without_repeats(Outline points) {
  points.erase(std::unique(points.begin(), points.end()), points.end());
  return points;
}

/// The points are distinct.
bool lies_on_one_line(const Outline& loop) {
  return loop.size() < 3 ||
         std::ranges::all_of(loop, [&](const Vec2& point) { return wedge(loop[1] - loop[0], point - loop[0]) == 0; });
}

/// Each return to an earlier point closes a loop. The two sides of a cut make one that has no area.
std::vector<Outline> split_into_loops(Outline points) {
  points = without_repeats(std::move(points));
  if (points.size() > 1 && points.front() == points.back()) points.pop_back();
  std::vector<Outline> loops;
  Outline open;
  std::map<GridPoint, size_t> position_in_open;
  std::set<GridPoint> ends_of_cuts;
  for (const Vec2& point : points) {
    const auto [found, is_new] = position_in_open.try_emplace(as_grid_point(point), open.size());
    if (is_new) {
      open.push_back(point);
      continue;
    }
    ends_of_cuts.insert(found->first);
    loops.emplace_back(open.begin() + found->second, open.end());
    for (; open.size() > found->second + 1; open.pop_back()) position_in_open.erase(as_grid_point(open.back()));
  }
  loops.push_back(std::move(open));
  std::erase_if(loops, lies_on_one_line);
  for (Outline& loop : loops) drop_ends_of_cuts(loop, ends_of_cuts);
  const auto largest =
      std::ranges::max_element(loops, {}, [](const Outline& loop) { return std::abs(signed_area(loop)); });
  if (!loops.empty()) std::iter_swap(loops.begin(), largest);
  return loops;
}

/// PATHTYPE 0 ends flush, 2 half a width farther, and 4 as far as the file says.
Outline outline_of_path(const GdsFigure& path, const std::filesystem::path& file, const std::string& place) {
  const auto refuse = [&](const std::string& cause) {
    throw InputError(
        file, place, "",
        fmt::format("the PATH on layer {} {}; convert it to a polygon in the layout editor", path.layer, cause));
  };
  Outline spine = without_repeats(path.points());
  if (path.width == 0 || spine.empty() || (spine.size() == 1 && path.path_type == 0)) return {};
  if (path.path_type == 1) refuse("has round ends");
  if (path.path_type != 0 && path.path_type != 2 && path.path_type != 4)
    refuse(fmt::format("has the unknown PATHTYPE {}", path.path_type));
  if (path.width < 0) refuse(fmt::format("has the absolute width {}", path.width));
  if (spine.size() == 1) refuse("has one point only");
  const double half = path.width / 2.0;
  const auto extension = [&](double own) { return path.path_type == 4 ? own : path.path_type == 2 ? half : 0.0; };
  Outline directions, outline(2 * spine.size());
  for (size_t i = 1; i < spine.size(); ++i) directions.push_back((spine[i] - spine[i - 1]).normalized());
  spine.front() -= extension(path.begin_extension) * directions.front();
  spine.back() += extension(path.end_extension) * directions.back();
  for (size_t i = 0; i < spine.size(); ++i) {
    const Vec2 &in = directions[i == 0 ? 0 : i - 1], &out = directions[std::min(i, directions.size() - 1)];
    if (in.dot(out) < -1e-2) refuse("turns by more than a right angle, where programs differ on its outline");
    const Vec2 mitre = half * Vec2(-in.y() - out.y(), in.x() + out.x()) / (1 + in.dot(out));
    outline[i] = spine[i] - mitre;
    outline[outline.size() - 1 - i] = spine[i] + mitre;
  }
  return outline;
}

/// With the ellipse's area, and so many corners that the fits take it for one.
Outline outline_of_ellipse(const Vec2& centre, const Vec2& radii, double degrees) {
  constexpr int corners = 256;
  const double step = 2 * pi / corners, scale = std::sqrt(step / std::sin(step));
  Outline outline;
  for (int i = 0; i < corners; ++i)
    outline.emplace_back(centre +
                         turned_by(scale * radii.cwiseProduct(turned_by(Vec2::UnitX(), i * step)), degrees * pi / 180));
  return outline;
}

/// Its four points are the centre, the radii, an arc's angles, and a count of vertices with flags. One that is not
/// filled is a line of its WIDTH.
std::vector<Outline> loops_of_raith_curve(const GdsLibrary& library, size_t cell, const GdsFigure& curve) {
  constexpr int elliptical = 1, filled = 2, arc = 4;
  const Outline points = curve.points();
  if (points.size() != 4) library.refuse_damage(cell, curve.offset, "a curved element lacks its four points");
  const auto flags = static_cast<int>(points[3].y());
  if ((flags & arc) != 0) {
    throw InputError(
        library.file, library.place(cell, curve.offset), "",
        fmt::format("the element on layer {} is an arc; convert it to a polygon in the layout editor", curve.layer));
  }
  const Vec2 radii = ((flags & elliptical) != 0 ? points[1] : Vec2::Constant(points[1].x())).cwiseAbs();
  const Vec2 half = Vec2::Constant((flags & filled) != 0 ? 0 : std::abs(curve.width / 2.0));
  if (radii.minCoeff() == 0 || ((flags & filled) == 0 && curve.width == 0)) return {};
  std::vector<Outline> loops{outline_of_ellipse(points[0], radii + half, curve.degrees)};
  if (half.x() == 0 || radii.minCoeff() <= half.x()) return loops;
  std::ranges::reverse(loops.emplace_back(outline_of_ellipse(points[0], radii - half, curve.degrees)));
  return loops;
}

bool is_drawn_by_corners(const GdsFigure& figure) {
  return figure.damage == nullptr && (figure.type == GdsType::boundary || figure.type == GdsType::box);
}

}  // namespace

void drop_ends_of_cuts(Outline& loop, const std::set<GridPoint>& ends) {
  for (size_t i = loop.size(); i-- > 0 && loop.size() > 3;) {
    if (!ends.contains(as_grid_point(loop[i]))) continue;
    const Vec2 &before = loop[(i + loop.size() - 1) % loop.size()], &after = loop[(i + 1) % loop.size()];
    const double tolerance = std::min(std::numbers::sqrt2, 0.1 * (after - before).norm());
    if ((nearest_on_segment(before, after, loop[i]) - loop[i]).norm() < tolerance) loop.erase(loop.begin() + i);
  }
}

std::vector<Outline> loops_of_figure(const GdsLibrary& library, size_t cell, const GdsFigure& figure) {
  if (figure.damage != nullptr) library.refuse_damage(cell, figure.offset, figure.damage);
  if (is_drawn_by_corners(figure)) return split_into_loops(figure.points());
  if (figure.type == GdsType::raith_curve) return loops_of_raith_curve(library, cell, figure);
  const std::string place = library.place(cell, figure.offset);
  if (figure.type == GdsType::path) return split_into_loops(outline_of_path(figure, library.file, place));
  throw InputError(
      library.file, place, "",
      fmt::format("the element on layer {} has the type {:#04x}, which some program has added to GDSII; convert "
                  "it to a polygon in that program",
                  figure.layer, static_cast<int>(figure.type)));
}

Outline points_of_loops(const std::vector<Outline>& loops) {
  Outline points;
  for (const Outline& loop : loops) points.insert(points.end(), loop.begin(), loop.end());
  return points;
}

Outline points_around_figure(const GdsLibrary& library, size_t cell, const GdsFigure& figure) {
  return is_drawn_by_corners(figure) ? figure.points() : points_of_loops(loops_of_figure(library, cell, figure));
}

bool figure_has_area(const GdsLibrary& library, size_t cell, const GdsFigure& figure) {
  return (is_drawn_by_corners(figure) && signed_area(figure.points()) != 0) ||
         !loops_of_figure(library, cell, figure).empty();
}

}  // namespace metavie
