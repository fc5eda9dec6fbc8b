#pragma once

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <map>

#include "input/mesh/element_types.hpp"
#include "input/shape.hpp"

namespace metavie {

/// A mesh under construction, which can write itself in Gmsh's format 2.2.
struct MeshFixture {
  std::vector<Vec3> nodes;
  std::vector<std::pair<int, Indices>> elements;  ///< Gmsh's type, and nodes counted from 1.

  /// Nodes at the same place are joined, unless they came before `first_shared`.
  MeshFixture& add(int type, const std::vector<Vec3>& points, Index first_shared = 0) {
    Indices numbers;
    for (const Vec3& point : points) {
      const auto found = std::find(nodes.begin() + first_shared, nodes.end(), point);
      numbers.push_back(found - nodes.begin() + 1);
      if (found == nodes.end()) nodes.push_back(point);
    }
    elements.emplace_back(type, numbers);
    return *this;
  }

  /// The image of a reference element.
  template <class Map>
  MeshFixture& add_mapped(int type, const Map& map, Index first_shared = 0) {
    const ElementLayout layout = *element_layout(type);
    std::vector<Vec3> points;
    for (Index i = 0; i < layout.node_count(); ++i) points.push_back(map(layout.node(i)));
    return add(type, points, first_shared);
  }

  MeshFixture& add_brick(const Vec3& low, const Vec3& size = Vec3::Ones(), Index first_shared = 0) {
    return add_mapped(
        5, [&](const Vec3& r) { return Vec3(low + size.cwiseProduct(r)); }, first_shared);
  }

  /// Six quadrilaterals, of which half face inward.
  MeshFixture& add_brick_surface(const Vec3& low, const Vec3& size) {
    for (int side = 0; side < 6; ++side) {
      const Vec3 u = size.cwiseProduct(Vec3::Unit((side / 2 + 1) % 3)),
                 v = size.cwiseProduct(Vec3::Unit((side / 2 + 2) % 3));
      const Vec3 base = low + side % 2 * size.cwiseProduct(Vec3::Unit(side / 2));
      add(gmsh_quadrilateral, {base, base + u, base + u + v, base + v});
    }
    return *this;
  }

  [[nodiscard]] std::string text() const {
    std::string file = fmt::format("$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n{}\n", nodes.size());
    for (size_t i = 0; i < nodes.size(); ++i) {
      file += fmt::format("{} {} {} {}\n", i + 1, nodes[i].x(), nodes[i].y(), nodes[i].z());
    }
    file += fmt::format("$EndNodes\n$Elements\n{}\n", elements.size());
    for (size_t i = 0; i < elements.size(); ++i) {
      file += fmt::format("{} {} 2 1 1 {}\n", i + 1, elements[i].first, fmt::join(elements[i].second, " "));
    }
    return file + "$EndElements\n";
  }

  [[nodiscard]] UserMesh mesh() const { return make_user_mesh(parse_mesh_listing(text(), "m.msh")); }
};

/// A cube of side 6 about the origin, with a cavity of side 4.
[[nodiscard]] inline MeshFixture hollow_cube_fixture() {
  return MeshFixture()
      .add_brick_surface(Vec3::Constant(-2), Vec3::Constant(4))
      .add_brick_surface(Vec3::Constant(-3), Vec3::Constant(6));
}

[[nodiscard]] inline Outline regular_outline(int corners, double radius) {
  Outline outline;
  for (int i = 0; i < corners; ++i) {
    outline.emplace_back(radius * std::cos(2 * pi * i / corners), radius * std::sin(2 * pi * i / corners));
  }
  return outline;
}

}  // namespace metavie
