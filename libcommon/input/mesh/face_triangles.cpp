#include "input/mesh/face_triangles.hpp"

#include <algorithm>
#include <map>

namespace metavie {
namespace {

using LatticeTriangle = std::array<Eigen::Array2i, 3>;

std::vector<LatticeTriangle> lattice_triangles(const CellFace& face, int n) {
  const int reach = face.corner_count == 3 ? n : 2 * n;  // The most that i + j may be.
  std::vector<LatticeTriangle> triangles;
  for (int j = 0; j < n; ++j) {
    for (int i = 0; i < n; ++i) {
      if (i + j + 1 <= reach) triangles.push_back({{{i, j}, {i + 1, j}, {i, j + 1}}});
      if (i + j + 2 <= reach) triangles.push_back({{{i + 1, j}, {i + 1, j + 1}, {i, j + 1}}});
    }
  }
  return triangles;
}

/// Vertices with their weights: the same for a point whichever face it is reached from.
using LatticeName = std::array<std::pair<Index, int>, 4>;

LatticeName lattice_name(const CellFace& face, const FaceWeights& weights) {
  LatticeName name;
  for (int i = 0; i < 4; ++i) name[i] = {weights[i] > 0 ? face.vertices[i] : -1, weights[i]};
  std::ranges::sort(name);
  return name;
}

}  // namespace

Facets divide_faces(const std::vector<SolidCell>& cells, const std::vector<CellFace>& faces, int divisions) {
  Facets facets;
  std::map<LatticeName, Index> point_by_name;
  for (const CellFace& face : faces) {
    for (const LatticeTriangle& corners : lattice_triangles(face, divisions)) {
      std::array<Index, 3>& triangle = facets.triangles.emplace_back();
      facets.elements.push_back(face.cell);
      for (int k = 0; k < 3; ++k) {
        const FaceWeights weights = lattice_weights(face, divisions, corners[k][0], corners[k][1]);
        const auto [found, is_new] = point_by_name.try_emplace(lattice_name(face, weights), std::ssize(facets.points));
        if (is_new) facets.points.push_back(face_point(cells[face.cell], face, weights));
        triangle[k] = found->second;
      }
    }
  }
  return facets;
}

double facet_deviation(const std::vector<SolidCell>& cells, const std::vector<CellFace>& faces, int divisions) {
  double deviation = 0;
  for (const CellFace& face : faces) {
    // Sixths of a step reach both the middles of a triangle's edges and its centroid.
    const auto at_sixths = [&](const Eigen::Array2i& p) {
      return face_point(cells[face.cell], face, lattice_weights(face, 6 * divisions, p[0], p[1]));
    };
    for (const auto& [a, b, c] : lattice_triangles(face, divisions)) {
      const Triangle flat{at_sixths(6 * a), at_sixths(6 * b), at_sixths(6 * c)};
      for (const Vec3& point :
           {at_sixths(3 * (a + b)), at_sixths(3 * (b + c)), at_sixths(3 * (c + a)), at_sixths(2 * (a + b + c))}) {
        deviation = std::max(deviation, (nearest_on_triangle(flat, point) - point).norm());
      }
    }
  }
  return deviation;
}

}  // namespace metavie
