#include "input/mesh/cell_faces.hpp"

#include <fmt/format.h>

#include <Eigen/Geometry>
#include <algorithm>
#include <cmath>
#include <map>

namespace metavie {
namespace {

using FaceKey = std::array<Index, 4>;

FaceKey sorted_vertices(FaceKey vertices) {
  std::ranges::sort(vertices);
  return vertices;
}

/// Has fewer than three corners where the side is collapsed.
CellFace face_on_side(const SolidCell& cell, Index number, int side) {
  const int axis = side / 2, base = (side % 2) << axis, u = 1 << (axis + 1) % 3, v = 1 << (axis + 2) % 3;
  std::array<int, 4> ring{base, base + u, base + u + v, base + v};
  if (side % 2 == 0) std::ranges::reverse(ring);
  CellFace face{.cell = number, .side = side};
  for (const int corner : ring) {
    if (std::ranges::count(face.vertices, cell.vertices[corner]) > 0) continue;
    face.vertices[face.corner_count] = cell.vertices[corner];
    face.cube_corners[face.corner_count++] = corner;
  }
  const auto first = face.vertices.begin();
  const auto least = std::min_element(first, first + face.corner_count) - first;
  const auto start_at_least = [&](auto& list) {
    std::rotate(list.begin(), list.begin() + least, list.begin() + face.corner_count);
  };
  start_at_least(face.vertices);
  start_at_least(face.cube_corners);
  return face;
}

CellFace seen_from_inside(CellFace face) {
  std::swap(face.vertices[1], face.vertices[face.corner_count - 1]);
  std::swap(face.cube_corners[1], face.cube_corners[face.corner_count - 1]);
  return face;
}

void check_shared_face(const MeshListing& listing, const std::vector<SolidCell>& cells, const CellFace& a,
                       const CellFace& b, double tolerance) {
  const CellFace twin = seen_from_inside(b);
  if (a.vertices != twin.vertices) {
    listing.refuse_pair(a.cell, b.cell,
                        "lie on the same side of their shared face, and so overlap; mesh the shape again");
  }
  const int n = degree_of(cells[a.cell]);
  for (int j = 0; j <= n && n > 1; ++j) {
    for (int i = 0; i <= (a.corner_count == 3 ? n - j : n); ++i) {
      const FaceWeights weights = lattice_weights(a, n, i, j);
      if ((face_point(cells[a.cell], a, weights) - face_point(cells[b.cell], twin, weights)).norm() > tolerance) {
        listing.refuse_pair(a.cell, b.cell,
                            "do not conform: they curve their shared face differently; give all "
                            "elements the same order");
      }
    }
  }
}

void refuse_half_faces(const MeshListing& listing, const std::vector<CellFace>& boundary) {
  std::map<FaceKey, Index> cell_of_triangle;
  for (const CellFace& face : boundary) {
    if (face.corner_count == 3) cell_of_triangle[sorted_vertices(face.vertices)] = face.cell;
  }
  for (const CellFace& face : boundary) {
    for (int left_out = 0; left_out < 4 && face.corner_count == 4; ++left_out) {
      FaceKey half = face.vertices;
      half[left_out] = -1;
      const auto found = cell_of_triangle.find(sorted_vertices(half));
      if (found == cell_of_triangle.end()) continue;
      listing.refuse_pair(face.cell, found->second,
                          "do not conform: a triangle meets half of a quadrilateral; make cells share whole faces");
    }
  }
}

/// Five-point Gauss-Legendre on [0, 1], as nodes with weights: exact to degree 9.
std::array<std::pair<double, double>, 5> five_point_rule() {
  const double root = 2 * std::sqrt(10.0 / 7), near = std::sqrt(5 - root) / 6, far = std::sqrt(5 + root) / 6;
  const double heavy = (322 + 13 * std::sqrt(70.0)) / 1800, light = (322 - 13 * std::sqrt(70.0)) / 1800;
  return {{{0.5 - far, light}, {0.5 - near, heavy}, {0.5, 64.0 / 225}, {0.5 + near, heavy}, {0.5 + far, light}}};
}

}  // namespace

FaceWeights lattice_weights(const CellFace& face, int n, int i, int j) {
  if (face.corner_count == 3) return {n * (n - i - j), n * i, n * j, 0};
  return {(n - i) * (n - j), i * (n - j), i * j, (n - i) * j};
}

Vec3 face_point(const SolidCell& cell, const CellFace& face, const FaceWeights& weights) {
  Vec3 sum = Vec3::Zero();
  for (int i = 0; i < face.corner_count; ++i) {
    const int corner = face.cube_corners[i];
    sum += weights[i] * reference_of_cube(cell.type, Vec3(corner & 1, corner >> 1 & 1, corner >> 2));
  }
  return cell_point(cell, cube_of_reference(cell.type, sum / std::accumulate(weights.begin(), weights.end(), 0)));
}

std::vector<CellFace> boundary_faces(const MeshListing& listing, const std::vector<SolidCell>& cells) {
  std::map<FaceKey, std::vector<CellFace>> uses;
  for (Index c = 0; c < std::ssize(cells); ++c) {
    for (int side = 0; side < 6; ++side) {
      const CellFace face = face_on_side(cells[c], c, side);
      if (face.corner_count >= 3) uses[sorted_vertices(face.vertices)].push_back(face);
    }
  }
  const double tolerance = mesh_resolution * extent_of(listing);
  std::vector<CellFace> boundary;
  for (const auto& [key, faces] : uses) {
    if (faces.size() == 1) boundary.push_back(faces[0]);
    if (faces.size() == 2) check_shared_face(listing, cells, faces[0], faces[1], tolerance);
    if (faces.size() > 2) {
      listing.refuse_pair(
          faces[0].cell, faces[1].cell,
          fmt::format("share a face with element {}, but a face has two sides; remove overlapping cells",
                      listing.elements[faces[2].cell].number));
    }
  }
  refuse_half_faces(listing, boundary);
  return boundary;
}

VolumeAndArea measure_faces(const std::vector<SolidCell>& cells, const std::vector<CellFace>& boundary) {
  const Vec3 origin = cells.front().nodes.row(0);  // Near the cells, against cancellation.
  const auto rule = five_point_rule();
  VolumeAndArea total;
  for (const CellFace& face : boundary) {
    const SolidCell& cell = cells[face.cell];
    const int axis = face.side / 2, u = (axis + 1) % 3, v = (axis + 2) % 3;
    Vec3 cube = Vec3::Constant(face.side % 2);
    for (const auto& [s, s_weight] : rule) {
      for (const auto& [t, t_weight] : rule) {
        cube[u] = s;
        cube[v] = t;
        const Vec3 normal = s_weight * t_weight * cell_tangent(cell, cube, u).cross(cell_tangent(cell, cube, v));
        total.area += normal.norm();
        total.volume += (face.side % 2 == 1 ? 1 : -1) * normal.dot(cell_point(cell, cube) - origin) / 3;
      }
    }
  }
  return total;
}

}  // namespace metavie
