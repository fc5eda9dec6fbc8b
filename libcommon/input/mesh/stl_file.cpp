#include "input/mesh/stl_file.hpp"

#include <fmt/format.h>

#include <cstdint>

#include "input/mesh/bounds_tree.hpp"
#include "input/mesh/element_types.hpp"
#include "input/mesh/file_cursor.hpp"

namespace metavie {
namespace {

constexpr Index stl_title_bytes = 80, stl_header_bytes = 84, stl_facet_bytes = 50;

Index read_stl_header(FileCursor& cursor) {
  cursor.start_binary(std::endian::native != std::endian::little);
  cursor.take(stl_title_bytes, "the header");
  return cursor.binary<std::uint32_t>("the count of facets");
}

Index stated_stl_bytes(std::string_view bytes) {
  FileCursor cursor(bytes, "");
  return stl_header_bytes + stl_facet_bytes * read_stl_header(cursor);
}

MeshListing join_facets(std::vector<Vec3> corners, const std::filesystem::path& file) {
  refuse_many_elements(std::ssize(corners) / 3, file);
  Bounds bounds;
  for (const Vec3& corner : corners) bounds.extend(corner);
  const Indices first = first_at_same_place(corners, corners.empty() ? 0 : mesh_resolution * bounds.diagonal().norm());
  const Index count = std::ssize(corners);
  MeshListing listing{file, "facet", std::move(corners), indices_of({1, count + 1}), {}, {}};
  for (Index facet = 0; 3 * facet < count; ++facet) {
    const Index a = first[3 * facet], b = first[3 * facet + 1], c = first[3 * facet + 2];
    if (a != b && b != c && c != a) listing.elements.push_back({facet + 1, gmsh_triangle, {a, b, c}});
  }
  return listing;
}

void read_text_facet(FileCursor& cursor, std::vector<Vec3>& corners) {
  // Some writers leave out the normal, or print NaN in their own way.
  std::string_view word = cursor.word("outer loop");
  if (same_keyword(word, "normal")) {
    for (int i = 0; i < 4; ++i) word = cursor.word("outer loop");
  }
  if (!same_keyword(word, "outer")) cursor.refuse(word, "expected outer loop; export the mesh again");
  cursor.expect("loop");
  for (int i = 0; i < 3; ++i) {
    cursor.expect("vertex");
    for (double& coordinate : corners.emplace_back())
      coordinate = cursor.checked_coordinate(cursor.real("a coordinate"));
  }
  cursor.expect("endloop");
  cursor.expect("endfacet");
}

}  // namespace

bool is_binary_stl(std::string_view bytes) {
  return std::ssize(bytes) >= stl_header_bytes && stated_stl_bytes(bytes) == std::ssize(bytes);
}

bool is_text_stl(std::string_view bytes) {
  FileCursor cursor(bytes, "");
  return !cursor.at_end() && same_keyword(cursor.word(""), "solid") && bytes.find('\0') == std::string_view::npos;
}

std::string binary_stl_mismatch(std::string_view bytes) {
  if (std::ssize(bytes) < stl_header_bytes) return fmt::format("which has more than these {} bytes", bytes.size());
  return fmt::format("which by its header would have {} bytes, not {}", stated_stl_bytes(bytes), bytes.size());
}

MeshListing parse_binary_stl(std::string_view bytes, const std::filesystem::path& file) {
  FileCursor cursor(bytes, file);
  std::vector<Vec3> corners;
  for (Index left = read_stl_header(cursor); left > 0; --left) {
    cursor.take(3 * sizeof(float), "a normal");
    for (int i = 0; i < 3; ++i) {
      for (double& coordinate : corners.emplace_back()) {
        coordinate = cursor.checked_coordinate(cursor.binary<float>("a coordinate"));
      }
    }
    cursor.take(2, "a facet's attribute");
  }
  return join_facets(std::move(corners), file);
}

MeshListing parse_text_stl(std::string_view bytes, const std::filesystem::path& file) {
  FileCursor cursor(bytes, file);
  std::vector<Vec3> corners;
  while (!cursor.at_end()) {
    cursor.expect("solid");
    cursor.skip_line();
    for (auto word = cursor.word("endsolid"); !same_keyword(word, "endsolid"); word = cursor.word("endsolid")) {
      if (!same_keyword(word, "facet")) cursor.refuse(word, "expected facet or endsolid; export the mesh again");
      read_text_facet(cursor, corners);
    }
    cursor.skip_line();
  }
  return join_facets(std::move(corners), file);
}

}  // namespace metavie
