#pragma once

#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

#include <map>
#include "platform/types.hpp"

/// The nodes and elements of a mesh file, whatever its format.
namespace metavie {

/// Points of a mesh that are closer than this, relative to its size, count as one. Single precision resolves it.
inline constexpr double mesh_resolution = 1e-6;

struct ListedElement {
  Index number = 0;  ///< As the file has it, or counted from 1.
  int type = 0;      ///< Gmsh's number for it.
  Indices nodes;     ///< Places in MeshListing::nodes.
  Indices groups{};  ///< The numbers of its physical groups.
  Index part = 0;    ///< Of the atom, once materials are assigned.
};

/// What a mesh file lists, before its geometry is checked: the elements of its highest dimension, and all nodes.
struct MeshListing {
  std::filesystem::path file;
  std::string noun = "element";  ///< What the format calls one.
  std::vector<Vec3> nodes;
  Indices node_numbers;
  std::vector<ListedElement> elements;
  std::map<Index, std::string> volume_names;  ///< Of those physical volumes that have one, by number.

  /// Those that hold cells, by number: the name, or the number again.
  [[nodiscard]] std::map<Index, std::string> volumes() const;

  /// Each throws InputError, naming elements, which are given by their places, as the file does.
  [[noreturn]] void refuse(Index element, const std::string& mend) const;
  [[noreturn]] void refuse_pair(Index first, Index second, const std::string& mend) const;
};

/// Gmsh 2.2 or 4.1, or STL, as text or binary, told apart by content. `file` only names the bytes in messages.
[[nodiscard]] MeshListing parse_mesh_listing(std::string_view bytes, const std::filesystem::path& file);

/// Throws InputError past the limit. It comes before the checks of geometry, which would take minutes on a huge mesh.
void refuse_many_elements(Index count, const std::filesystem::path& file);

/// The diagonal of the box around the nodes that elements use.
[[nodiscard]] double extent_of(const MeshListing& listing);

/// For each point, the first one that is linked to it by steps within `distance` along every axis.
[[nodiscard]] Indices first_at_same_place(const std::vector<Vec3>& points, double distance);

[[nodiscard]] std::string describe_point(const Vec3& point);

}  // namespace metavie
