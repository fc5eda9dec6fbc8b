#pragma once

#include <array>
#include <string>

#include "support/encodings.hpp"

/// The tetrahedron with edges 1, 2 and 3 along the axes, as binary mesh files hold it.
namespace metavie {

inline constexpr std::array<std::array<double, 3>, 4> tetrahedron_corners{{{0, 0, 0}, {1, 0, 0}, {0, 2, 0}, {0, 0, 3}}};
inline constexpr std::array<std::array<int, 3>, 4> tetrahedron_facets{{{0, 1, 2}, {0, 1, 3}, {0, 2, 3}, {1, 2, 3}}};

/// With gaps in the nodes' numbers, and a point as an element of its own.
inline std::string gmsh_2_binary(bool swapped) {
  std::string file = "$MeshFormat\n2.2 1 8\n" + raw_bytes({1}, swapped) + "\n$EndMeshFormat\n$Nodes\n4\n";
  int number = 0;
  for (const auto& [x, y, z] : tetrahedron_corners)
    file += raw_bytes({number += 10}, swapped) + raw_bytes({x, y, z}, swapped);
  return file + "\n$EndNodes\n$Elements\n2\n" + raw_bytes({15, 1, 0, 1, 10}, swapped) +
         raw_bytes({4, 1, 2, 2, 1, 1, 10, 20, 30, 40}, swapped) + "\n$EndElements\n";
}

template <class Size>
std::string gmsh_4_binary() {
  std::string file = "$MeshFormat\n4.1 1 " + std::to_string(sizeof(Size)) + "\n" + raw_bytes({1}) +
                     "\n$EndMeshFormat\n$Nodes\n" + raw_bytes<Size>({1, 4, 1, 4}) + raw_bytes({3, 1, 0}) +
                     raw_bytes<Size>({4, 1, 2, 3, 4});
  for (const auto& [x, y, z] : tetrahedron_corners) file += raw_bytes({x, y, z});
  return file + "\n$EndNodes\n$Elements\n" + raw_bytes<Size>({1, 1, 1, 1}) + raw_bytes({3, 1, 4}) +
         raw_bytes<Size>({1, 1, 1, 2, 3, 4}) + "\n$EndElements\n";
}

/// Without the file's title and count.
inline std::string binary_stl_facets(double scale = 1, double shift = 0) {
  std::string bytes;
  for (const auto& facet : tetrahedron_facets) {
    bytes += raw_bytes({0.F, 0.F, 0.F});
    for (const int corner : facet) {
      for (const double x : tetrahedron_corners[corner]) bytes += raw_bytes({static_cast<float>(shift + scale * x)});
    }
    bytes += "  ";
  }
  return bytes;
}

}  // namespace metavie
