#include "input/arcs.hpp"

#include <algorithm>

#include "input/shape_polygon.hpp"

namespace metavie {
namespace {

/// Of its chord: that of 50 degrees of a circle. Cells can follow so much.
constexpr double most_arc_bulge = 0.11;

Vec3 bulge_terms(double t) {
  const double s = 2 * t - 1;
  return t * (1 - t) * Vec3(1, s, s * s);
}

/// Cuts a closed line at its vertices, which are counted on past the last.
class ArcFinder {
 public:
  ArcFinder(const Outline& line, double tolerance) : line_(line), count_(std::ssize(line)), tolerance_(tolerance) {}

  /// As Douglas and Peucker do, which finds the corners; and then it drops the cuts that are of no use.
  [[nodiscard]] std::vector<Arc> arcs() const {
    const Index first = farthest(0, count_, line_[0], line_[0]),
                second = farthest(first, first + count_, at(first), at(first));
    Indices cuts{first}, ends{first + count_, second};
    while (!ends.empty()) {
      if (fit(cuts.back(), ends.back())) {
        cuts.push_back(ends.back());
        ends.pop_back();
      } else {
        ends.push_back(farthest(cuts.back(), ends.back(), at(cuts.back()), at(ends.back())));
      }
    }
    std::vector<Arc> found;
    for (size_t from = 0, to = 1; to < cuts.size(); from = to++) {
      while (to + 1 < cuts.size() && fit(cuts[from], cuts[to + 1])) ++to;
      found.push_back(*fit(cuts[from], cuts[to]));
    }
    return found;
  }

 private:
  [[nodiscard]] const Vec2& at(Index vertex) const { return line_[vertex % count_]; }

  /// The vertex between two that is farthest from a segment.
  [[nodiscard]] Index farthest(Index from, Index to, const Vec2& start, const Vec2& end) const {
    return std::ranges::max(indices_of({from + 1, to}), {}, [&](Index vertex) {
      return (nearest_on_segment(start, end, at(vertex)) - at(vertex)).squaredNorm();
    });
  }

  [[nodiscard]] std::optional<Arc> fit(Index from, Index to) const {
    if (to == from + 1) return Arc(at(from), at(to));
    std::vector<double> lengths{0};
    for (Index vertex = from; vertex < to; ++vertex) {
      const Vec2& point = at(vertex + 1);
      if ((nearest_on_segment(at(from), at(to), point) - point).norm() > most_arc_bulge * (at(to) - at(from)).norm())
        return {};
      lengths.push_back(lengths.back() + (point - at(vertex)).norm());
    }
    const Index steps = std::clamp<Index>(3 * (to - from), 24, 300);
    Outline even;
    for (Index step = 0, edge = 0; step <= steps; ++step) {
      const double length = lengths.back() * static_cast<double>(step) / static_cast<double>(steps);
      while (edge + 1 < to - from && lengths[edge + 1] < length) ++edge;
      const double share = (length - lengths[edge]) / (lengths[edge + 1] - lengths[edge]);
      even.emplace_back((1 - share) * at(from + edge) + share * at(from + edge + 1));
    }
    const Arc arc(even);
    const auto strays = [&](const Vec2& point, double t) {
      return std::abs(wedge((arc.at(t + 1e-3) - arc.at(t - 1e-3)).normalized(), point - arc.at(t))) > tolerance_;
    };
    for (Index step = 1; step < steps; ++step) {
      if (strays(even[step], static_cast<double>(step) / static_cast<double>(steps))) return {};
    }
    for (Index vertex = from + 1; vertex < to; ++vertex) {
      if (strays(at(vertex), lengths[vertex - from] / lengths.back())) return {};
    }
    return arc;
  }

  const Outline& line_;
  Index count_;
  double tolerance_;
};

Outline line_of_arcs(const Outline& line, double tolerance) {
  Outline points;
  for (const Arc& arc : ArcFinder(line, tolerance).arcs()) {
    for (int i = 0; i < points_per_arc; ++i) points.push_back(arc.at(static_cast<double>(i) / points_per_arc));
  }
  return points;
}

}  // namespace

Arc::Arc(const Outline& points) : Arc(points.front(), points.back()) {
  Eigen::Matrix3d gram = Eigen::Matrix3d::Zero();
  decltype(bulges_) moments = decltype(bulges_)::Zero();
  for (size_t i = 1; i + 1 < points.size(); ++i) {
    const double t = static_cast<double>(i) / static_cast<double>(points.size() - 1);
    gram += bulge_terms(t) * bulge_terms(t).transpose();
    moments += (points[i] - at(t)) * bulge_terms(t).transpose();
  }
  bulges_ = moments * gram.inverse();
}

Vec2 Arc::at(double t) const {
  return (1 - t) * from_ + t * to_ + bulges_ * bulge_terms(t);
}

std::vector<Arc> arcs_of(const Outline& line, bool is_curved) {
  const Index stride = is_curved ? points_per_arc : 1;
  std::vector<Arc> arcs;
  for (Index first = 0; first < std::ssize(line); first += stride) {
    Outline points(line.begin() + first, line.begin() + first + stride);
    points.push_back(line[(first + stride) % std::ssize(line)]);
    arcs.push_back(is_curved ? Arc(points) : Arc(points.front(), points.back()));
  }
  return arcs;
}

Polygon with_arcs(Polygon polygon, double tolerance) {
  Polygon curved{line_of_arcs(polygon.outline, tolerance), {}, polygon.height, true};
  size_t edges = polygon.outline.size(), points = curved.outline.size();
  for (const Outline& hole : polygon.holes) {
    edges += hole.size();
    points += curved.holes.emplace_back(line_of_arcs(hole, tolerance)).size();
  }
  const bool pays = 2 * points <= points_per_arc * edges && points <= most_polygon_vertices;
  return pays && is_valid_polygon(curved) ? std::move(curved) : std::move(polygon);
}

}  // namespace metavie
