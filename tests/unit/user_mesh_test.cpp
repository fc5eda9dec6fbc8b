#include <gmock/gmock.h>

#include "input/mesh/closed_surface.hpp"
#include "mesh_fixtures.hpp"
#include "support/sample_case.hpp"

namespace metavie {
namespace {

/// Lies in the space of every element of this degree. Its Jacobian is 1 + degree z^(degree - 1) / 4.
Vec3 stretched_and_sheared(const Vec3& r, int degree) {
  return {r.x() + 0.3 * std::pow(r.y(), degree), r.y(), r.z() + std::pow(r.z(), degree) / 4};
}

/// The integral of that Jacobian. A tetrahedron's slice at z has area (1 - z)^2 / 2, which gives a beta function.
double stretched_volume(CellType type, int degree) {
  if (type == CellType::tetrahedron) return 1.0 / 6 + 0.25 / ((degree + 1) * (degree + 2));
  return type == CellType::prism ? 1.25 / 2 : 1.25;
}

TEST(UserMesh, CellsReproduceTheElementsMapEvenIfMirrored) {
  for (const int type : {4, 11, 29, 6, 18, 13, 90, 5, 17, 12, 92}) {
    for (const bool mirrored : {false, true}) {
      SCOPED_TRACE(type);
      const ElementLayout layout = *element_layout(type);
      const auto map = [&](const Vec3& r) {
        return stretched_and_sheared(mirrored ? Vec3(r.y(), r.x(), r.z()) : r, layout.degree);
      };
      const UserMesh mesh = MeshFixture().add_mapped(type, map).mesh();
      const SolidCell& cell = mesh.data->cells.at(0);
      const Vec3 cube(0.2, 0.7, 0.4);
      const Vec3 expected = stretched_and_sheared(reference_of_cube(layout.type, cube), layout.degree);
      EXPECT_LT((cell_point(cell, cube) - expected).norm(), 1e-11);
      EXPECT_NEAR(mesh.data->volume, stretched_volume(layout.type, layout.degree), 1e-11);
      EXPECT_LE(std::abs(enclosed_volume(mesh.data->boundary) - mesh.data->volume),
                mesh.data->deviation * mesh.data->area + 1e-11);
    }
  }
}

// A unit cube of second order, a prism of half its volume on one side, and a tetrahedron of 1 / 6 on the prism.
TEST(UserMesh, MixedCellsShareOneDegreeAndRepeatsCountOnce) {
  MeshFixture fixture;
  fixture.add_mapped(12, [](const Vec3& r) { return Vec3(r - Vec3::UnitX()); });
  fixture.add_mapped(6, [](const Vec3& r) { return r; });
  for (int copy = 0; copy < 2; ++copy) fixture.add_mapped(4, [](const Vec3& r) { return Vec3(r + Vec3::UnitZ()); });
  const UserMesh mesh = fixture.mesh();
  ASSERT_EQ(mesh.data->cells.size(), 3U);
  for (const SolidCell& cell : mesh.data->cells) EXPECT_EQ(cell.nodes.rows(), 27);
  const auto& v = mesh.data->cells[2].vertices;
  EXPECT_THAT(v, testing::ElementsAre(v[0], v[1], v[2], v[2], v[4], v[4], v[4], v[4]));
  EXPECT_NEAR(mesh.data->volume, 1 + 1.0 / 2 + 1.0 / 6, 1e-13);
  EXPECT_EQ(mesh.data->deviation, 0);
}

// 6^3 - 4^3 + 1^3.
TEST(UserMesh, CavityAndIslandFaceOutOfTheMaterial) {
  const UserMesh mesh = hollow_cube_fixture().add_brick_surface(Vec3::Zero(), Vec3::Ones()).mesh();
  EXPECT_NEAR(mesh.data->volume, 153, 1e-12);
  const auto outer = [](Index shell) { return testing::Field(&SurfaceShell::outer, shell); };
  EXPECT_THAT(mesh.data->boundary.shells, testing::ElementsAre(outer(1), outer(1), outer(2)));
  EXPECT_NEAR(scaled(mesh, 2).data->volume, 8 * 153, 1e-11);
  EXPECT_NE(scaled(mesh, 2).data->checksum, mesh.data->checksum);
}

void expect_mesh_refused(const MeshFixture& fixture, const std::string& message) {
  EXPECT_THAT(refusal_of([&] { (void)fixture.mesh(); }), testing::HasSubstr(message));
}

MeshFixture unit_brick() {
  return MeshFixture().add_brick(Vec3::Zero());
}

MeshFixture tetrahedra_on_one_base(const std::vector<Vec3>& apexes) {
  MeshFixture fixture;
  for (const Vec3& apex : apexes) fixture.add(4, {{0, 0, 0}, {1, 0, 0}, {0, 1, 0}, apex});
  return fixture;
}

TEST(UserMesh, BadCellsAreNamed) {
  expect_mesh_refused(MeshFixture().add(7, {{0, 0, 0}, {1, 0, 0}, {1, 1, 0}, {0, 1, 0}, {0, 0, 1}}),
                      "m.msh: element 1: is a 5-node pyramid");
  expect_mesh_refused(tetrahedra_on_one_base({{0, 0, 1}, {1, 1, 0}}), "element 2: has no volume");
  MeshFixture twisted = unit_brick(), wedge = unit_brick();
  std::swap(twisted.elements[0].second[0], twisted.elements[0].second[1]);
  expect_mesh_refused(twisted, "element 1: is tangled");
  wedge.elements[0].second = {1, 2, 3, 3, 5, 6, 7, 7};
  expect_mesh_refused(wedge, "element 1: uses a node twice");
}

TEST(UserMesh, CellsThatDoNotFitTogetherAreNamed) {
  expect_mesh_refused(tetrahedra_on_one_base({{0, 0, 1}, {0, 0, 2}}), "elements 1 and 2: lie on the same side");
  expect_mesh_refused(tetrahedra_on_one_base({{0, 0, 1}, {0, 0, -1}, {0, 0, 2}}), "share a face with element 3");
  expect_mesh_refused(unit_brick().add_brick({1, 0, 0}, Vec3::Ones(), 8), "nodes 2 and 9 both lie at (1, 0, 0)");
  expect_mesh_refused(unit_brick().add(4, {{0, 0, 0}, {1, 0, 0}, {0, 1, 0}, {0, 0, -1}}), "half of a quadrilateral");
  expect_mesh_refused(unit_brick().add_brick({1, 0.25, 0.25}, Vec3::Constant(0.5)), "elements 1 and 2: do not conform");
  expect_mesh_refused(unit_brick().add_brick(Vec3::Constant(0.5)), "touch or cross");
  expect_mesh_refused(unit_brick().add_brick(Vec3::Constant(0.25), Vec3::Constant(0.5)), "element 2: lies within");
  expect_mesh_refused(unit_brick().add_brick({1, 1, 0}), "more than two faces meet");
  expect_mesh_refused(unit_brick().add_brick({1, 1, 1}), "meet only in the point (1, 1, 1)");
  const auto bulging = [](const Vec3& r) { return Vec3(r.x() + 1 + r.y() * (1 - r.y()), r.y(), r.z()); };
  expect_mesh_refused(unit_brick().add_mapped(12, bulging), "curve their shared face differently");
}

TEST(UserMesh, BadSurfacesAreNamed) {
  MeshFixture open = hollow_cube_fixture();
  open.elements.pop_back();
  expect_mesh_refused(open, "the surface is open at the edge from");
  expect_mesh_refused(hollow_cube_fixture().add_brick_surface(Vec3::Ones(), Vec3::Constant(5)), "touch or cross");
  expect_mesh_refused(MeshFixture().add(9, {{0, 0, 0}, {2, 0, 0}, {0, 2, 0}, {1, 0, 0}, {1, 1, 0}, {0, 1, 0}}),
                      "is a 6-node triangle, and a curved surface cannot be filled");
}

}  // namespace
}  // namespace metavie
