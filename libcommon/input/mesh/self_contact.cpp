#include "input/mesh/self_contact.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "input/mesh/element_types.hpp"

namespace metavie {
namespace {

/// An element's corners come first among its nodes.
Index corner_count_of(const ListedElement& element) {
  const auto layout = element_layout(element.type);
  if (!layout) return std::ssize(element.nodes);
  return layout->type == CellType::hexahedron ? 8 : layout->type == CellType::prism ? 6 : 4;
}

/// Whether the part of triangle `a` that lies opposite the corners it shares with `b` comes within `tolerance` of b.
bool free_part_touches(const Surface& surface, Index a, Index b, double tolerance) {
  Triangle free = surface.triangle(a);
  size_t count = 0;
  for (const Index point : surface.triangles[a]) {
    if (std::ranges::count(surface.triangles[b], point) == 0) free[count++] = surface.points[point];
  }
  if (count == 0) return true;
  const Triangle other = surface.triangle(b);
  if (clearance_from_plane(other, std::span(free).first(count)) > tolerance) return false;
  if (count == 3) return closest_of_triangles(free, other).gap <= tolerance;
  return closest_of_segment_and_triangle(free[0], free[count - 1], other).gap <= tolerance;
}

}  // namespace

void refuse_doubled_nodes(const MeshListing& listing) {
  std::vector<Vec3> positions;
  std::vector<std::pair<Index, Index>> nodes_and_elements;
  for (Index e = 0; e < std::ssize(listing.elements); ++e) {
    const Indices& nodes = listing.elements[e].nodes;
    if (std::set(nodes.begin(), nodes.end()).size() < nodes.size()) {
      listing.refuse(e, "uses a node twice; replace it by an element with fewer corners, or mesh the shape again");
    }
    for (const Index node : std::span(nodes).first(corner_count_of(listing.elements[e]))) {
      positions.push_back(listing.nodes[node]);
      nodes_and_elements.emplace_back(node, e);
    }
  }
  const Indices first = first_at_same_place(positions, mesh_resolution * extent_of(listing));
  for (size_t i = 0; i < first.size(); ++i) {
    const auto [node, element] = nodes_and_elements[i];
    const auto [earlier_node, earlier_element] = nodes_and_elements[first[i]];
    if (node == earlier_node) continue;
    listing.refuse_pair(
        earlier_element, element,
        fmt::format("nodes {} and {} both lie at {} but are not joined; merge duplicate nodes (in Gmsh: "
                    "Coherence Mesh)",
                    listing.node_numbers[earlier_node], listing.node_numbers[node], describe_point(positions[i])));
  }
}

void refuse_self_contact(const Surface& surface, const Indices& elements, const MeshListing& listing) {
  // Well below the distance between two nodes, so that a slim triangle does not count as touching its neighbours.
  const double tolerance = 0.01 * mesh_resolution * surface.bounds().diagonal().norm();
  for (Index t = 0; t < std::ssize(surface.triangles); ++t) {
    const Triangle triangle = surface.triangle(t);
    if (area_normal(triangle).norm() <= tolerance * bounds_of(triangle).diagonal().norm()) {
      listing.refuse(elements[t], "has a face without area; remove degenerate faces, or mesh the shape again");
    }
  }
  for (Index a = 0; a < std::ssize(surface.triangles); ++a) {
    const Bounds around = widened(bounds_of(surface.triangle(a)), tolerance);
    const auto check = [&](Index b) {
      if (b <= a || !(free_part_touches(surface, a, b, tolerance) || free_part_touches(surface, b, a, tolerance)))
        return;
      listing.refuse_pair(
          elements[a], elements[b],
          fmt::format("do not conform: their faces touch or cross near {} without being shared; fuse "
                      "the bodies before meshing, or part them",
                      describe_point(closest_of_triangles(surface.triangle(a), surface.triangle(b)).on_a)));
    };
    surface.tree.select([&](const Bounds& box) { return box.intersects(around); }, check);
  }
}

}  // namespace metavie
