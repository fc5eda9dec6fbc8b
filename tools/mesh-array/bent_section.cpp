#include "bent_section.hpp"

#include <algorithm>
#include <map>
#include <set>
#include <utility>

#include "input/arcs.hpp"

namespace metavie {
namespace {

/// From one point of a section to another, with a cell to its left.
using SectionEdge = std::pair<Index, Index>;

/// A triangle has its last corner twice.
std::vector<std::array<Index, 4>> cells_of_section(const Section& section) {
  std::vector<std::array<Index, 4>> cells = section.quadrilaterals;
  for (const auto& [a, b, c] : section.triangles) cells.push_back({a, b, c, c});
  return cells;
}

std::set<SectionEdge> edges_of_section(const Section& section) {
  std::set<SectionEdge> edges;
  for (const std::array<Index, 4>& cell : cells_of_section(section)) {
    for (size_t i = 0; i < 4; ++i) edges.emplace(cell[i], cell[(i + 1) % 4]);
  }
  return edges;
}

std::set<SectionEdge> rim_edges(const Section& section) {
  const std::set<SectionEdge> edges = edges_of_section(section);
  std::set<SectionEdge> rim = edges;
  std::erase_if(rim, [&](const SectionEdge& edge) { return edges.contains({edge.second, edge.first}); });
  return rim;
}

std::vector<Outline> lines_of(const Polygon& polygon) {
  std::vector<Outline> lines{polygon.outline};
  lines.insert(lines.end(), polygon.holes.begin(), polygon.holes.end());
  return lines;
}

struct ArcPiece {
  Arc arc;
  double from = 0;
  double to = 1;

  [[nodiscard]] Vec2 at(double t) const { return arc.at(std::lerp(from, to, t)); }
};

/// What each edge on the rim becomes.
std::map<SectionEdge, ArcPiece> pieces_of_rim(const Section& section, const Polygon& chords, const Polygon& target) {
  const std::vector<Outline> flat = lines_of(chords), lines = lines_of(target);
  std::vector<std::tuple<Vec2, Vec2, ArcPiece>> by_chord;
  for (size_t line = 0; line < flat.size(); ++line) {
    const std::vector<Arc> arcs = arcs_of(lines[line], target.is_curved);
    const size_t count = flat[line].size(), splits = count / arcs.size();
    for (size_t i = 0; i < count; ++i) {
      const double share = 1 / static_cast<double>(splits), from = share * static_cast<double>(i % splits);
      by_chord.emplace_back(flat[line][i], flat[line][(i + 1) % count], ArcPiece{arcs[i / splits], from, from + share});
    }
  }
  std::map<SectionEdge, ArcPiece> pieces;
  for (const SectionEdge& edge : rim_edges(section)) {
    const Vec2 &p = section.points[edge.first], &q = section.points[edge.second], middle = (p + q) / 2;
    const auto& [start, end, whole] = *std::ranges::min_element(by_chord, {}, [&](const auto& chord) {
      return (nearest_on_segment(std::get<0>(chord), std::get<1>(chord), middle) - middle).squaredNorm();
    });
    const Vec2 along = (end - start) / (end - start).squaredNorm();
    pieces.emplace(edge, ArcPiece{whole.arc, std::lerp(whole.from, whole.to, along.dot(p - start)),
                                  std::lerp(whole.from, whole.to, along.dot(q - start))});
  }
  return pieces;
}

/// Those on the rim go with it, and each of the others by the mean of its neighbours' moves.
std::vector<Vec2> moved_points(const Section& section, const std::map<SectionEdge, ArcPiece>& pieces) {
  const std::vector<Vec2>& points = section.points;
  std::vector<Vec2> moves(points.size(), Vec2::Zero());
  std::vector<Indices> neighbours(points.size());
  for (const auto& [from, to] : edges_of_section(section)) {
    if (from != to) neighbours[from].push_back(to);
  }
  for (const auto& [edge, piece] : pieces) {
    moves[edge.first] = piece.at(0) - points[edge.first];
    neighbours[edge.first].clear();
  }
  for (int sweep = 0; sweep < 200; ++sweep) {
    for (size_t i = 0; i < points.size(); ++i) {
      Vec3 sum = Vec3::Zero();
      for (const Index other : neighbours[i])
        sum += Vec3(moves[other].x(), moves[other].y(), 1) / (points[other] - points[i]).norm();
      if (sum.z() > 0) moves[i] = sum.head<2>() / sum.z();
    }
  }
  for (size_t i = 0; i < points.size(); ++i) moves[i] += points[i];
  return moves;
}

/// Coons's patch.
SectionPatch patch_within(const std::array<Vec2, 4>& corners, const std::array<std::optional<ArcPiece>, 4>& sides) {
  return {[=](double a, double b) {
    Vec2 point = (1 - b) * ((1 - a) * corners[0] + a * corners[1]) + b * ((1 - a) * corners[3] + a * corners[2]);
    const std::array along{a, b, 1 - a, 1 - b}, weights{1 - b, a, b, 1 - a};
    for (size_t i = 0; i < 4; ++i) {
      if (const auto& side = sides[i])
        point += weights[i] * (side->at(along[i]) - (1 - along[i]) * side->at(0) - along[i] * side->at(1));
    }
    return point;
  }};
}

bool folds(const SectionPatch& patch, double least_sine) {
  constexpr double step = 1e-4;
  for (const double a : {0.001, 0.25, 0.5, 0.75, 0.999}) {
    for (const double b : {0.001, 0.25, 0.5, 0.75, 0.999}) {
      const Vec2 along = patch.map(a + step, b) - patch.map(a, b), across = patch.map(a, b + step) - patch.map(a, b);
      if (!(wedge(along.normalized(), across.normalized()) > least_sine)) return true;
    }
  }
  return false;
}

}  // namespace

Polygon chords_of(const Polygon& polygon, Index splits) {
  if (!polygon.is_curved) return polygon;
  std::vector<Outline> lines = lines_of(polygon);
  for (Outline& line : lines) {
    for (const Arc& arc : arcs_of(std::exchange(line, {}), true)) {
      for (const double t : even_starts(splits)) line.push_back(arc.at(t));
    }
  }
  return {lines.front(), {lines.begin() + 1, lines.end()}, polygon.height};
}

Section without_blunt_ears(Section section) {
  const std::set<SectionEdge> rim = rim_edges(section);
  // Turns a cell's corners until its ear is the first.
  const auto has_ear = [&](auto& cell) {
    for (size_t turn = 0; turn < cell.size(); ++turn, std::rotate(cell.begin(), cell.begin() + 1, cell.end())) {
      const Vec2 in = section.points[cell[0]] - section.points[cell.back()],
                 out = section.points[cell[1]] - section.points[cell[0]];
      if (rim.contains({cell.back(), cell[0]}) && rim.contains({cell[0], cell[1]}) &&
          in.normalized().dot(out.normalized()) > 0.2)
        return true;
    }
    return false;
  };
  for (std::array<Index, 4> cell : std::exchange(section.quadrilaterals, {})) {
    if (has_ear(cell)) {
      section.triangles.insert(section.triangles.end(), {{cell[0], cell[1], cell[2]}, {cell[0], cell[2], cell[3]}});
    } else {
      section.quadrilaterals.push_back(cell);
    }
  }
  for (std::array<Index, 3> cell : std::exchange(section.triangles, {})) {
    if (!has_ear(cell)) {
      section.triangles.push_back(cell);
      continue;
    }
    const Index middle = std::ssize(section.points);
    section.points.emplace_back(
        Vec2((section.points[cell[0]] + section.points[cell[1]] + section.points[cell[2]]) / 3));
    for (size_t i = 0; i < 3; ++i) section.triangles.push_back({cell[i], cell[(i + 1) % 3], middle});
  }
  return section;
}

std::vector<SectionPatch> bent_patches(const Section& section, const Polygon& chords, const Polygon& target) {
  const std::map<SectionEdge, ArcPiece> pieces = pieces_of_rim(section, chords, target);
  const std::vector<Vec2> points = moved_points(section, pieces);
  std::vector<SectionPatch> patches;
  for (const std::array<Index, 4>& cell : cells_of_section(section)) {
    std::array<Vec2, 4> corners;
    std::array<std::optional<ArcPiece>, 4> sides;
    for (size_t i = 0; i < 4; ++i) {
      corners[i] = points[cell[i]];
      if (const auto piece = pieces.find({cell[i], cell[(i + 1) % 4]}); piece != pieces.end()) sides[i] = piece->second;
    }
    if (folds(patches.emplace_back(patch_within(corners, sides)), target.is_curved ? 0.1 : 1e-3)) return {};
  }
  return patches;
}

}  // namespace metavie
