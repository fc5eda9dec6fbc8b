#include <gmock/gmock.h>

#include <set>

#include "mesh-array/fill_surface.hpp"
#include "mesh-array/polygon_mesh.hpp"
#include "mesh_fixtures.hpp"
#include "support/sample_case.hpp"

namespace metavie {
namespace {

/// Convex cells that conform have the polygon's area, and their unshared edges have its perimeter.
Section checked_section(const Polygon& polygon, double cell_size) {
  Section section = mesh_polygon(polygon, cell_size);
  double area = 0, rim = 0;
  std::set<std::pair<Index, Index>> edges;
  const auto add = [&](std::span<const Index> cell) {
    for (size_t i = 0; i < cell.size(); ++i) {
      const Index from = cell[i], to = cell[(i + 1) % cell.size()];
      area += wedge(section.points[from], section.points[to]) / 2;
      if (edges.erase({to, from}) == 0) edges.emplace(from, to);
    }
  };
  std::ranges::for_each(section.triangles, add);
  std::ranges::for_each(section.quadrilaterals, add);
  for (const auto& [from, to] : edges) rim += (section.points[to] - section.points[from]).norm();
  const Shape shape = make_shape(polygon);
  EXPECT_NEAR(area * polygon.height / shape.volume, 1, 1e-12);
  EXPECT_NEAR((2 * area + rim * polygon.height) / shape.area, 1, 1e-12);
  EXPECT_GT(section_quality(section), 0);
  return section;
}

// A square frame has 3 x 3 - 1 rectangles, and four times as many when each side is halved.
TEST(PolygonMesh, RightAnglesGiveAGridAtAnyTurn) {
  for (const double angle : {0.0, 0.4}) {
    Polygon frame{{{0, 0}, {3, 0}, {3, 3}, {0, 3}}, {{{1, 1}, {1, 2}, {2, 2}, {2, 1}}}, 1};
    for (Outline* outline : {&frame.outline, frame.holes.data()}) {
      for (Vec2& corner : *outline) corner = Eigen::Rotation2Dd(angle) * corner;
    }
    EXPECT_EQ(checked_section(frame, 5).quadrilaterals.size(), 8U);
    EXPECT_EQ(checked_section(frame, 0.5).quadrilaterals.size(), 32U);
  }
}

// A hexagon is two trapezoids, or three rhombi.
TEST(PolygonMesh, SimpleOutlinesTakeFewCells) {
  EXPECT_EQ(checked_section({regular_outline(3, 1), {}, 1}, 2).cell_count(), 1);
  EXPECT_EQ(checked_section({{{0, 0}, {3, 0}, {2, 1}, {1, 1}}, {}, 1}, 4).cell_count(), 1);
  EXPECT_LE(checked_section({regular_outline(6, 1), {}, 1}, 2).cell_count(), 3);
}

TEST(PolygonMesh, HolesAndTinyUnitsGiveMostlyQuadrilateralsRepeatably) {
  const Polygon polygon{regular_outline(9, 3e-8), {regular_outline(5, 1e-8)}, 1e-8};
  const Section section = checked_section(polygon, 1e-8);
  EXPECT_GT(section.quadrilaterals.size(), 2 * section.triangles.size());
  EXPECT_EQ(mesh_polygon(polygon, 1e-8).points, section.points);
  EXPECT_THAT(refusal_of([&] { (void)mesh_polygon(polygon, 1e-14); }), testing::HasSubstr("would number over"));
}

// 6^3 - 4^3 + 1^3, in units of 1e-9.
TEST(FillSurface, FillsBodiesButNotCavitiesRepeatablyAndSilently) {
  const UserMesh mesh = scaled(hollow_cube_fixture().add_brick_surface(Vec3::Zero(), Vec3::Ones()).mesh(), 1e-9);
  testing::internal::CaptureStdout();
  const std::vector<SolidCell> cells = fill_surface(mesh, 6e-9), again = fill_surface(mesh, 6e-9);
  EXPECT_EQ(testing::internal::GetCapturedStdout(), "");
  ASSERT_EQ(cells.size(), again.size());
  double volume = 0;
  for (size_t c = 0; c < cells.size(); ++c) {
    const auto edge = [&](int axis) { return cell_tangent(cells[c], Vec3::Zero(), axis); };
    volume += edge(0).cross(edge(1)).dot(edge(2)) / 6;
    EXPECT_EQ(cells[c].nodes, again[c].nodes);
  }
  EXPECT_NEAR(volume * 1e27, 153, 1e-10);
  EXPECT_THAT(refusal_of([&] { (void)fill_surface(mesh, 1e-13); }), testing::HasSubstr("m.msh: cells of size"));
}

}  // namespace
}  // namespace metavie
