#include "input/layouts/gds_loops.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "platform/errors.hpp"

namespace metavie {
namespace {

using GridPoint = std::pair<double, double>;

GridPoint as_grid_point(const Vec2& point) {
  return {point.x(), point.y()};
}

Outline without_repeats(Outline points) {
  points.erase(std::unique(points.begin(), points.end()), points.end());
  return points;
}

/// The points are distinct.
bool lies_on_one_line(const Outline& loop) {
  return loop.size() < 3 ||
         std::ranges::all_of(loop, [&](const Vec2& point) { return wedge(loop[1] - loop[0], point - loop[0]) == 0; });
}

/// Where a cut meets an edge, it leaves a vertex that is no corner, but for the rounding of it and its neighbours.
void drop_ends_of_cuts(Outline& loop, const std::set<GridPoint>& ends) {
  for (size_t i = loop.size(); i-- > 0 && loop.size() > 3;) {
    if (!ends.contains(as_grid_point(loop[i]))) continue;
    const Vec2 &before = loop[(i + loop.size() - 1) % loop.size()], &after = loop[(i + 1) % loop.size()];
    const double tolerance = std::min(std::numbers::sqrt2, 0.1 * (after - before).norm());
    if ((nearest_on_segment(before, after, loop[i]) - loop[i]).norm() < tolerance) loop.erase(loop.begin() + i);
  }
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

}  // namespace

std::vector<Outline> loops_of_figure(const GdsLibrary& library, size_t cell, const GdsFigure& figure) {
  if (!figure.is_path) return split_into_loops(figure.points());
  return split_into_loops(outline_of_path(figure, library.file, library.place(cell, figure.offset)));
}

bool figure_has_area(const GdsLibrary& library, size_t cell, const GdsFigure& figure) {
  return (!figure.is_path && signed_area(figure.points()) != 0) || !loops_of_figure(library, cell, figure).empty();
}

}  // namespace metavie
