#include "input/mesh/user_mesh.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include <map>
#include <set>
#include "input/limits.hpp"
#include "input/mesh/element_cells.hpp"
#include "input/mesh/element_types.hpp"
#include "input/mesh/face_triangles.hpp"
#include "input/mesh/self_contact.hpp"
#include "input/text/text_file.hpp"
#include "platform/checksum.hpp"
#include "platform/errors.hpp"

namespace metavie {
namespace {

constexpr double wanted_facet_deviation = 5e-5;  ///< Relative to the diagonal of the mesh's box.
constexpr double most_facets = 200'000;
constexpr int most_face_divisions = 64;
/// Enough to follow a curved face when looking for contact, which costs far more than dividing does.
constexpr int checked_face_divisions = 3;

/// Splits a quadrilateral along the diagonal that folds it least, which lies inside even if it is not convex.
std::array<std::array<Index, 3>, 2> split_quadrilateral(const std::vector<Vec3>& points, const Indices& q) {
  const auto normal = [&](int i, int j, int k) {
    return area_normal({points[q[i]], points[q[j]], points[q[k]]}).normalized();
  };
  if (normal(0, 1, 2).dot(normal(0, 2, 3)) + 1e-9 >= normal(1, 2, 3).dot(normal(1, 3, 0))) {
    return {{{q[0], q[1], q[2]}, {q[0], q[2], q[3]}}};
  }
  return {{{q[1], q[2], q[3]}, {q[1], q[3], q[0]}}};
}

/// Numbers the points in order of first use, and drops those in no triangle.
void keep_used_points(Facets& facets) {
  Indices place(facets.points.size(), -1);
  std::vector<Vec3> used;
  for (std::array<Index, 3>& triangle : facets.triangles) {
    for (Index& point : triangle) {
      if (place[point] < 0) {
        place[point] = std::ssize(used);
        used.push_back(facets.points[point]);
      }
      point = place[point];
    }
  }
  facets.points = std::move(used);
}

Facets listed_facets(const MeshListing& listing) {
  Facets facets{listing.nodes, {}, {}};
  for (Index e = 0; e < std::ssize(listing.elements); ++e) {
    const auto& [number, type, nodes, groups, part] = listing.elements[e];
    if (type == gmsh_triangle) {
      facets.triangles.push_back({nodes[0], nodes[1], nodes[2]});
    } else if (type == gmsh_quadrilateral) {
      for (const auto& half : split_quadrilateral(listing.nodes, nodes)) facets.triangles.push_back(half);
    } else {
      listing.refuse(e, fmt::format("is a {}, and a curved surface cannot be filled; mesh the volume too, or use "
                                    "order 1",
                                    element_type(type)->name()));
    }
    facets.elements.resize(facets.triangles.size(), e);
  }
  keep_used_points(facets);
  return facets;
}

MeshData surface_mesh_data(const MeshListing& listing) {
  const Facets facets = listed_facets(listing);
  refuse_doubled_nodes(listing);
  MeshData data;
  data.boundary = close_surface(facets, listing);
  refuse_self_contact(data.boundary, facets.elements, listing);
  data.volume = enclosed_volume(data.boundary);
  for (Index t = 0; t < std::ssize(facets.triangles); ++t)
    data.area += area_normal(data.boundary.triangle(t)).norm() / 2;
  return data;
}

Surface checked_cell_boundary(const Facets& facets, const MeshListing& listing) {
  Surface surface = close_surface(facets, listing);
  refuse_self_contact(surface, facets.elements, listing);
  // Faces of cells point outward already, so one that had to be turned lies in other material.
  for (size_t t = 0; t < facets.triangles.size(); ++t) {
    if (surface.triangles[t] == facets.triangles[t]) continue;
    listing.refuse(facets.elements[t], "lies within other cells; fuse the bodies before meshing, or remove one");
  }
  return surface;
}

/// `unit_deviation` is that of undivided faces.
int face_divisions_for(double unit_deviation, double extent, Index faces) {
  const double wanted = std::ceil(std::sqrt(unit_deviation / (wanted_facet_deviation * extent)));
  const double affordable = std::sqrt(most_facets / (2 * static_cast<double>(faces)));
  return static_cast<int>(std::clamp<double>(std::min(wanted, affordable), 1, most_face_divisions));
}

MeshData volume_mesh_data(const MeshListing& listing) {
  MeshData data;
  data.cells = cells_of_elements(listing);
  refuse_doubled_nodes(listing);
  const std::vector<CellFace> faces = boundary_faces(listing, data.cells);

  const double extent = extent_of(listing);
  const int probe = degree_of(data.cells.front());
  double unit_deviation = probe * probe * facet_deviation(data.cells, faces, probe);
  if (unit_deviation < 1e-12 * extent) unit_deviation = 0;
  const int divisions = face_divisions_for(unit_deviation, extent, std::ssize(faces));
  data.deviation = unit_deviation / (divisions * divisions);

  const int checked = std::min(divisions, checked_face_divisions);
  data.boundary = checked_cell_boundary(divide_faces(data.cells, faces, checked), listing);
  if (divisions > checked) data.boundary = close_surface(divide_faces(data.cells, faces, divisions), listing);
  const VolumeAndArea measures = measure_faces(data.cells, faces);
  data.volume = measures.volume;
  data.area = measures.area;
  for (size_t c = 0; c < data.cells.size(); ++c) data.cells[c].part = listing.elements[c].part;
  separate_parts(data.cells, std::ssize(listing.nodes));
  for (const auto& [number, name] : listing.volumes()) data.volumes.push_back(name);
  return data;
}

std::string geometry_checksum(const MeshData& data) {
  std::vector<double> numbers;
  for (const SolidCell& cell : data.cells) {
    for (const Index vertex : cell.vertices) numbers.push_back(static_cast<double>(vertex));
    if (cell.part > 0) numbers.push_back(static_cast<double>(cell.part));
    numbers.insert(numbers.end(), cell.nodes.data(), cell.nodes.data() + cell.nodes.size());
  }
  for (Index t = 0; data.cells.empty() && t < std::ssize(data.boundary.triangles); ++t) {
    for (const Vec3& point : data.boundary.triangle(t)) numbers.insert(numbers.end(), point.begin(), point.end());
  }
  return checksum_of(std::as_bytes(std::span(numbers)));
}

UserMesh sealed_mesh(MeshData data) {
  data.boundary.build_discs();
  data.checksum = geometry_checksum(data);
  return {std::make_shared<const MeshData>(std::move(data))};
}

}  // namespace

UserMesh make_user_mesh(const MeshListing& listing) {
  if (const double extent = extent_of(listing); extent < limits::smallest_length) {
    throw InputError(listing.file, fmt::format("measures only {:g} across, and the least length is {:g}; export it in "
                                               "a smaller unit",
                                               extent, limits::smallest_length));
  }
  const bool has_cells = element_type(listing.elements.front().type)->dimension == 3;
  MeshData data = has_cells ? volume_mesh_data(listing) : surface_mesh_data(listing);
  data.file = listing.file;
  return sealed_mesh(std::move(data));
}

MeshListing read_mesh_listing(const std::filesystem::path& file) {
  return parse_mesh_listing(read_input_bytes(file, limits::file_bytes), file);
}

UserMesh scaled(const UserMesh& mesh, double factor) {
  if (factor == 1) return mesh;
  MeshData data = *mesh.data;
  for (SolidCell& cell : data.cells) cell.nodes *= factor;
  for (Vec3& point : data.boundary.points) point *= factor;
  for (SurfaceShell& shell : data.boundary.shells) shell.point *= factor;
  data.boundary.build_tree();
  data.deviation *= factor;
  data.area *= factor * factor;
  data.volume *= factor * factor * factor;
  return sealed_mesh(std::move(data));
}

}  // namespace metavie
