#include "section.hpp"

#include <algorithm>
#include <map>
#include <tuple>

namespace metavie {
namespace {

double plane_cell_quality(const std::vector<Vec2>& points, std::span<const Index> corners) {
  double quality = 1;
  for (size_t i = 0; i < corners.size(); ++i) {
    const Vec2& corner = points[corners[(i + 1) % corners.size()]];
    const Vec2 in = corner - points[corners[i]], out = points[corners[(i + 2) % corners.size()]] - corner;
    quality = std::min(quality, 2 * wedge(in, out) / (in.squaredNorm() + out.squaredNorm()));
  }
  return quality;
}

struct TrianglePair {
  Index first = 0;
  Index second = 0;
  std::array<Index, 4> corners{};
  double quality = 0;
};

std::vector<TrianglePair> worthwhile_pairs(const Section& section, double least_quality) {
  std::map<std::pair<Index, Index>, std::pair<Index, Index>> triangle_and_apex_by_edge;
  std::vector<TrianglePair> pairs;
  const auto quality_of = [&](Index t) { return plane_cell_quality(section.points, section.triangles[t]); };
  for (Index t = 0; t < std::ssize(section.triangles); ++t) {
    for (int k = 0; k < 3; ++k) {
      const auto& corners = section.triangles[t];
      const Index from = corners[k], to = corners[(k + 1) % 3], apex = corners[(k + 2) % 3];
      triangle_and_apex_by_edge[{from, to}] = {t, apex};
      const auto across = triangle_and_apex_by_edge.find({to, from});
      if (across == triangle_and_apex_by_edge.end()) continue;
      const auto [other, other_apex] = across->second;
      const std::array<Index, 4> joined{from, other_apex, to, apex};
      const double quality = plane_cell_quality(section.points, joined);
      if (quality >= std::min({least_quality, quality_of(t), quality_of(other)}))
        pairs.push_back({other, t, joined, quality});
    }
  }
  return pairs;
}

}  // namespace

double section_quality(const Section& section) {
  double quality = 1;
  for (const auto& cell : section.triangles) quality = std::min(quality, plane_cell_quality(section.points, cell));
  for (const auto& cell : section.quadrilaterals) quality = std::min(quality, plane_cell_quality(section.points, cell));
  return quality;
}

Section pair_triangles(Section section, double least_quality) {
  std::vector<TrianglePair> pairs = worthwhile_pairs(section, least_quality);
  // Triangles with few partners choose first, which leaves fewer without one.
  Indices partners(section.triangles.size());
  for (const TrianglePair& pair : pairs) {
    ++partners[pair.first];
    ++partners[pair.second];
  }
  std::ranges::stable_sort(pairs, {}, [&](const TrianglePair& pair) {
    return std::tuple(std::min(partners[pair.first], partners[pair.second]), -pair.quality);
  });
  std::vector<bool> joined(section.triangles.size());
  for (const TrianglePair& pair : pairs) {
    if (joined[pair.first] || joined[pair.second]) continue;
    joined[pair.first] = joined[pair.second] = true;
    section.quadrilaterals.push_back(pair.corners);
  }
  std::vector<std::array<Index, 3>> single;
  for (size_t t = 0; t < joined.size(); ++t) {
    if (!joined[t]) single.push_back(section.triangles[t]);
  }
  section.triangles = std::move(single);
  return section;
}

Section without_unused_points(Section section) {
  Indices place(section.points.size(), -1);
  std::vector<Vec2> used;
  const auto renumber = [&](std::span<Index> corners) {
    for (Index& corner : corners) {
      if (place[corner] < 0) {
        place[corner] = std::ssize(used);
        used.push_back(section.points[corner]);
      }
      corner = place[corner];
    }
  };
  for (auto& cell : section.quadrilaterals) renumber(cell);
  for (auto& cell : section.triangles) renumber(cell);
  section.points = std::move(used);
  return section;
}

}  // namespace metavie
