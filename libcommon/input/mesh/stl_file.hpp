#pragma once

#include "input/mesh/listing.hpp"

/// STL repeats each vertex in every facet, so the readers join vertices that lie within mesh_resolution, and drop
/// facets that this collapses. The stored normals are ignored.
namespace metavie {

/// By its length: the header of a binary file may start with "solid" too.
[[nodiscard]] bool is_binary_stl(std::string_view bytes);
[[nodiscard]] bool is_text_stl(std::string_view bytes);
/// A clause that says why is_binary_stl() is false.
[[nodiscard]] std::string binary_stl_mismatch(std::string_view bytes);

[[nodiscard]] MeshListing parse_binary_stl(std::string_view bytes, const std::filesystem::path& file);
[[nodiscard]] MeshListing parse_text_stl(std::string_view bytes, const std::filesystem::path& file);

}  // namespace metavie
