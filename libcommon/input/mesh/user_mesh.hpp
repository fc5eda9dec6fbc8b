#pragma once

#include <memory>

#include "input/mesh/listing.hpp"
#include "input/mesh/solid_cell.hpp"
#include "input/mesh/surface.hpp"

/// An atom's shape from a Gmsh or STL file, checked. docs/shapes.md has the rules.
namespace metavie {

struct MeshData {
  std::filesystem::path file;
  /// Conforming, and all of one degree; empty if the file has only a surface.
  std::vector<SolidCell> cells;
  /// The file's own triangles, or the cells' outer faces, divided where they are curved.
  Surface boundary;
  double deviation = 0;  ///< About how far the boundary's triangles stray from the curved faces; 0 for flat ones.
  double volume = 0;     ///< Of the curved cells, as is the area.
  double area = 0;
  std::vector<std::string> volumes;  ///< The names of the physical ones.
  std::string checksum;  ///< Of the geometry and its scale. The file's name, format and comments do not enter.
};

/// A checked mesh. Copies share the data.
struct UserMesh {
  std::shared_ptr<const MeshData> data;
};

/// Both throw InputError for anything but a valid solid, naming the line or the element.
[[nodiscard]] UserMesh make_user_mesh(const MeshListing& listing);
[[nodiscard]] MeshListing read_mesh_listing(const std::filesystem::path& file);

/// With every length times `factor`, which is positive.
[[nodiscard]] UserMesh scaled(const UserMesh& mesh, double factor);

}  // namespace metavie
