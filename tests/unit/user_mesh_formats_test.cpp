#include <gmock/gmock.h>

#include <cstdint>

#include "mesh_fixtures.hpp"
#include "support/binary_meshes.hpp"
#include "support/sample_case.hpp"

namespace metavie {
namespace {

// Every file here holds the tetrahedron with edges 1, 2 and 3 along the axes: its volume is 1 * 2 * 3 / 6.
std::string gmsh_2_text() {
  std::vector<Vec3> corners;
  for (const auto& [x, y, z] : tetrahedron_corners) corners.emplace_back(x, y, z);
  return MeshFixture().add(gmsh_tetrahedron, corners).text();
}

std::string gmsh_4_text() {
  return "$MeshFormat\r\n4.1 0 8\r\n$EndMeshFormat\r\n$PhysicalNames\n1\n3 1 \"a $Nodes\"\n$EndPhysicalNames\n"
         "$Nodes\n2 4 1 9\n1 1 1 1\n9\n0 0 0 0.5\n3 1 0 3\n1\n2\n3\n+1 0 0\n0 2e0 0\n0 0 3\n$EndNodes\n"
         "$Elements\n2 2 1 2\n2 1 2 1\n1 1 2 3\n3 1 4 1\n2 9 1 2 3 \n$EndElements";
}

std::string stl_text() {
  std::string file = "\xEF\xBB\xBFsolid my part\n";
  double noise = 0;  // As sines and cosines leave it.
  for (const auto& facet : tetrahedron_facets) {
    file += "FACET NORMAL nan 0 0\n outer loop\n";
    for (const int i : facet) {
      const auto& [x, y, z] = tetrahedron_corners[i];
      file += fmt::format("  vertex {} {} {}\n", x + (noise += 1e-16), y, z);
    }
    file += " endloop\nendfacet\n";
  }
  return file + "endsolid my part\n";
}

std::string stl_binary() {
  return fmt::format("{:80}", "solid, though binary") + raw_bytes({4}) + binary_stl_facets();
}

std::vector<std::string> files_of_every_format() {
  return {gmsh_2_text(), gmsh_2_binary(false), gmsh_2_binary(true), gmsh_4_text(), gmsh_4_binary<std::int64_t>(),
          stl_text(),    stl_binary()};
}

UserMesh mesh_of_bytes(const std::string& bytes) {
  return make_user_mesh(parse_mesh_listing(bytes, "m"));
}

std::string refusal_of_bytes(const std::string& bytes) {
  return refusal_of([&] { (void)mesh_of_bytes(bytes); });
}

std::string with_replaced(std::string text, const std::string& from, const std::string& to) {
  return text.replace(text.find(from), from.size(), to);
}

// The slanted face has area 7 / 2 by de Gua's theorem, and the others 1, 3 / 2 and 3.
TEST(MeshFormats, AllGiveTheSameTetrahedron) {
  for (const std::string& file : files_of_every_format()) {
    const UserMesh mesh = mesh_of_bytes(file);
    EXPECT_EQ(mesh.data->cells.size(), file.starts_with('$') ? 1U : 0U);
    EXPECT_NEAR(mesh.data->volume, 1, 1e-13);
    EXPECT_NEAR(mesh.data->area, 9, 1e-13);
  }
  EXPECT_EQ(mesh_of_bytes(gmsh_2_text()).data->checksum, mesh_of_bytes(gmsh_4_binary<std::int64_t>()).data->checksum);
}

TEST(MeshFormats, FileCutShortAnywhereIsRefused) {
  for (const std::string& file : files_of_every_format()) {
    // The name after "endsolid" is optional.
    const size_t needed = file == stl_text() ? file.rfind(" my part") : file.size() - 1;
    for (size_t size = 0; size < needed; ++size) {
      ASSERT_THAT(refusal_of_bytes(file.substr(0, size)), testing::StartsWith("m: ")) << file.substr(0, size);
    }
  }
}

TEST(MeshFormats, DamageIsNamed) {
  const std::string text = gmsh_2_text();
  const std::vector<std::pair<std::string, std::string>> cases{
      {with_replaced(text, "2.2", "4"), "line 2 = 4: this version of Gmsh's format is not read"},
      {with_replaced(text, "\n4\n", "\n4000000000000\n"), "line 5 = 4000000000000: this count does not fit"},
      {with_replaced(text, "\n4\n", "\n3\n"), "line 9 = 4: expected $EndNodes"},
      {with_replaced(text, "2 1 0 0", "2 1,5 0 0"), "line 7 = 1,5: expected a coordinate"},
      {with_replaced(text, "2 1 0 0", "2 nan 0 0"), "a coordinate must be finite"},
      {with_replaced(text, "2 1 0 0", "1 1 0 0"), "two nodes have this number"},
      {with_replaced(text, "2 3 4\n", "2 3 7\n"), "element 1 uses this node, which is not listed"},
      {with_replaced(text, "2 3 4\n", "2 3 4 1\n"), "expected the end of the line"},
      {with_replaced(text, "1 4 2 1", "1 999 2 1"), "999: elements of this type are not read"},
      {with_replaced(stl_text(), "endloop", "vertex 1 1 1"), "line 7 = vertex: expected endloop"},
      {stl_binary().substr(0, 200), "by its header would have 284 bytes, not 200"},
      {"Point(1) = {0, 0, 0};", "is not a Gmsh mesh"},
      {"\xFF\xFE$", "UTF-16"},
      {MeshFixture().add(1, {{0, 0, 0}, {1, 0, 0}}).text(), "holds no cells and no surface"}};
  for (const auto& [file, message] : cases) EXPECT_THAT(refusal_of_bytes(file), testing::HasSubstr(message));
}

}  // namespace
}  // namespace metavie
