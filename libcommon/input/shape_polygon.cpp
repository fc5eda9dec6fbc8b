#include "input/shape_polygon.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "input/limits.hpp"

namespace metavie {
namespace {

/// Points closer than this, relative to the polygon's size, count as touching.
constexpr double polygon_resolution = 1e-9;

struct PolygonEdge {
  Vec2 from;
  Vec2 to;
  size_t outline = 0;
  size_t place = 0;

  [[nodiscard]] double left() const { return std::min(from.x(), to.x()); }
  [[nodiscard]] double right() const { return std::max(from.x(), to.x()); }
  [[nodiscard]] std::string describe() const {
    return fmt::format("from ({:g}, {:g}) to ({:g}, {:g})", from.x(), from.y(), to.x(), to.y());
  }
};

Outline read_corners(const Entry& entry) {
  Outline outline;
  for (const Entry& item : entry.items(3, most_polygon_vertices)) outline.push_back(item.pair());
  return outline;
}

double polygon_tolerance(const Outline& outline) {
  Eigen::AlignedBox2d box;
  for (const Vec2& corner : outline) box.extend(corner);
  return std::max(polygon_resolution * box.diagonal().norm(), limits::smallest_length);
}

/// Without the points that lie on the way from the one before to the one after, such as repeated ones.
Outline true_corners(const Outline& outline, double tolerance) {
  const auto on_the_way = [&](const Vec2& before, const Vec2& point, const Vec2& after) {
    return (nearest_on_segment(before, after, point) - point).norm() <= tolerance;
  };
  Outline kept;
  for (const Vec2& point : outline) {
    while (kept.size() > 1 && on_the_way(kept.end()[-2], kept.back(), point)) kept.pop_back();
    kept.push_back(point);
  }
  while (kept.size() > 2) {
    if (on_the_way(kept.end()[-2], kept.back(), kept[0])) {
      kept.pop_back();
    } else if (on_the_way(kept.back(), kept[0], kept[1])) {
      kept.erase(kept.begin());
    } else {
      break;
    }
  }
  return kept;
}

std::vector<PolygonEdge> edges_from_the_left(const std::vector<Outline>& outlines) {
  std::vector<PolygonEdge> edges;
  for (size_t o = 0; o < outlines.size(); ++o) {
    const Outline& corners = outlines[o];
    for (size_t i = 0; i < corners.size(); ++i) edges.push_back({corners[i], corners[(i + 1) % corners.size()], o, i});
  }
  std::ranges::stable_sort(edges, {}, &PolygonEdge::left);
  return edges;
}

/// Neighbours are not compared: where one doubles back along the other, it ends on it, and the next edge touches.
std::optional<std::pair<PolygonEdge, PolygonEdge>> meeting_edges(const std::vector<Outline>& outlines,
                                                                 double tolerance) {
  const std::vector<PolygonEdge> edges = edges_from_the_left(outlines);
  for (auto a = edges.begin(); a != edges.end(); ++a) {
    for (auto b = a + 1; b != edges.end() && b->left() <= a->right() + tolerance; ++b) {
      const size_t count = outlines[a->outline].size();
      const bool same = a->outline == b->outline;
      if (same && ((a->place + 1) % count == b->place || (b->place + 1) % count == a->place)) continue;
      const auto [on_a, on_b] = closest_of_segments(a->from, a->to, b->from, b->to);
      if ((on_a - on_b).norm() <= tolerance) return std::pair(*a, *b);
    }
  }
  return {};
}

void refuse_meeting_edges(const std::vector<Outline>& outlines, const std::vector<Entry>& entries, double tolerance) {
  const auto meeting = meeting_edges(outlines, tolerance);
  if (!meeting) return;
  const auto& [a, b] = *meeting;
  entries[std::max(a.outline, b.outline)].refuse(fmt::format(
      "the edges {} and {} cross or touch; {}", a.describe(), b.describe(),
      a.outline == b.outline ? "list the vertices in their order around the outline, and give holes under \"holes\""
                             : "keep each hole clear of the outline and of other holes"));
}

/// No edges meet, so one corner tells where a whole hole lies.
void refuse_stray_holes(const std::vector<Outline>& outlines, const std::vector<Entry>& entries) {
  for (size_t hole = 1; hole < outlines.size(); ++hole) {
    const Vec2& corner = outlines[hole].front();
    if (!surrounds(outlines[0], corner)) entries[hole].refuse("lies outside the outline; move it inside, or remove it");
    for (size_t other = 1; other < outlines.size(); ++other) {
      if (other == hole || !surrounds(outlines[other], corner)) continue;
      entries[hole].refuse(fmt::format("lies within holes[{}]; remove it, or make an island its own atom", other - 1));
    }
  }
}

}  // namespace

Polygon read_polygon(const Entry& vertices, const std::optional<Entry>& holes, double height) {
  std::vector<Entry> entries{vertices};
  if (holes) std::ranges::copy(holes->items(0, most_polygon_vertices / 3), std::back_inserter(entries));
  const double tolerance = polygon_tolerance(read_corners(vertices));
  std::vector<Outline> outlines;
  Index count = 0;
  for (const Entry& entry : entries) {
    outlines.push_back(true_corners(read_corners(entry), tolerance));
    if (outlines.back().size() < 3)
      entry.refuse("encloses no area; give three or more points that are not on one line");
    count += std::ssize(outlines.back());
    if (count > most_polygon_vertices) {
      entry.refuse(fmt::format("outline and holes have over {} vertices together; use fewer", most_polygon_vertices));
    }
  }
  refuse_meeting_edges(outlines, entries, tolerance);
  refuse_stray_holes(outlines, entries);
  return {outlines.front(), {outlines.begin() + 1, outlines.end()}, height};
}

bool is_valid_polygon(const Polygon& polygon) {
  std::vector<Outline> outlines{polygon.outline};
  outlines.insert(outlines.end(), polygon.holes.begin(), polygon.holes.end());
  const auto is_hole = [&](const Outline& hole) {
    return signed_area(hole) < 0 && surrounds(polygon.outline, hole[0]);
  };
  return signed_area(polygon.outline) > 0 && std::ranges::all_of(polygon.holes, is_hole) &&
         !meeting_edges(outlines, polygon_tolerance(polygon.outline));
}

}  // namespace metavie
