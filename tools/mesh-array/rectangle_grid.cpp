#include "rectangle_grid.hpp"

#include <algorithm>
#include <cmath>
#include <map>

namespace metavie {
namespace {

/// Columns are the direction of the longest edge, and its normal.
Eigen::Matrix2d axes_of_longest_edge(const Outline& outline) {
  Vec2 longest = outline.front() - outline.back();
  for (size_t i = 1; i < outline.size(); ++i) {
    if ((outline[i] - outline[i - 1]).norm() > longest.norm()) longest = outline[i] - outline[i - 1];
  }
  longest.normalize();
  return (Eigen::Matrix2d() << longest.x(), -longest.y(), longest.y(), longest.x()).finished();
}

bool runs_along_axes(const Outline& outline, double tolerance) {
  for (size_t i = 0, last = outline.size() - 1; i < outline.size(); last = i++) {
    if ((outline[i] - outline[last]).cwiseAbs().minCoeff() > tolerance) return false;
  }
  return true;
}

std::vector<double> grid_lines(const std::vector<Outline>& outlines, int axis, double cell_size, double tolerance) {
  std::vector<double> corners;
  for (const Outline& outline : outlines) {
    for (const Vec2& corner : outline) corners.push_back(corner[axis]);
  }
  std::ranges::sort(corners);
  std::vector<double> lines{corners.front()};
  for (const double end : corners) {
    const double start = lines.back();
    if (end - start <= tolerance) continue;
    const int parts = parts_of_length(end - start, cell_size);
    for (int i = 1; i < parts; ++i) lines.push_back(start + (end - start) * i / parts);
    lines.push_back(end);
  }
  return lines;
}

/// The grid lines at which a row, at height `y`, enters and leaves the material in turn.
Indices row_crossings(const std::vector<Outline>& outlines, const std::vector<double>& xs, double y, double tolerance) {
  Indices crossings;
  for (const Outline& outline : outlines) {
    for (size_t i = 0, last = outline.size() - 1; i < outline.size(); last = i++) {
      if ((outline[i].y() < y) == (outline[last].y() < y)) continue;
      crossings.push_back(std::ranges::lower_bound(xs, outline[i].x() - tolerance) - xs.begin());
    }
  }
  std::ranges::sort(crossings);
  return crossings;
}

}  // namespace

int parts_of_length(double length, double cell_size) {
  return std::max(1, static_cast<int>(std::ceil(length / cell_size - 1e-9)));
}

std::optional<Section> rectangle_grid(const Polygon& polygon, double cell_size) {
  const Eigen::Matrix2d axes = axes_of_longest_edge(polygon.outline);
  std::vector<Outline> outlines = polygon.holes;
  outlines.push_back(polygon.outline);
  Eigen::AlignedBox2d box;
  for (Outline& outline : outlines) {
    for (Vec2& corner : outline) box.extend(corner = axes.transpose() * corner);
  }
  const double tolerance = 5e-10 * box.diagonal().norm();  // Below the least gap between a polygon's edges.
  if (!std::ranges::all_of(outlines, [&](const Outline& o) { return runs_along_axes(o, tolerance); }))
    return std::nullopt;

  const auto xs = grid_lines(outlines, 0, cell_size, tolerance), ys = grid_lines(outlines, 1, cell_size, tolerance);
  Section section;
  std::map<std::pair<Index, Index>, Index> point_by_lines;
  const auto point = [&](Index i, Index j) {
    const auto [found, is_new] = point_by_lines.try_emplace({i, j}, std::ssize(section.points));
    if (is_new) section.points.emplace_back(axes * Vec2(xs[i], ys[j]));
    return found->second;
  };
  for (Index j = 0; j + 1 < std::ssize(ys); ++j) {
    const Indices crossings = row_crossings(outlines, xs, (ys[j] + ys[j + 1]) / 2, tolerance);
    for (size_t k = 0; k < crossings.size(); k += 2) {
      for (Index i = crossings[k]; i < crossings[k + 1]; ++i) {
        section.quadrilaterals.push_back({point(i, j), point(i + 1, j), point(i + 1, j + 1), point(i, j + 1)});
      }
    }
  }
  return section;
}

}  // namespace metavie
