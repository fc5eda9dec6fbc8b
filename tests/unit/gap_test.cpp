#include <gtest/gtest.h>

#include <random>

#include "geometry/nearest.hpp"
#include "geometry/neighbours.hpp"
#include "geometry/placement.hpp"
#include "geometry/pose.hpp"
#include "mesh_fixtures.hpp"

namespace metavie {
namespace {

Shape slanted_tetrahedron() {
  return make_shape(
      MeshFixture().add(4, {{-0.9, 0.1, -0.4}, {0.8, -0.5, 0.2}, {0.3, 0.9, 0.6}, {0, -0.2, 1.1}}).mesh());
}

/// Solid ones that fit into the hollow ones.
std::vector<Shape> assorted_shapes() {
  return {make_shape(Ball{0.7}),
          make_shape(Ball{3, 2.5}),
          make_shape(Cylinder{0.6, 0, 1.5}),
          make_shape(Cylinder{3, 2, 1}),
          make_shape(Cylinder{1, 0.7, 0.2}),
          make_shape(Box{{2, 0.5, 1}}),
          make_shape(Polygon{{{0, 0}, {2, 0}, {2, 0.5}, {0.5, 0.5}, {0.3, 2}}, {}, 0.7}),
          make_shape(Polygon{regular_outline(5, 4), {regular_outline(7, 2.5)}, 1}),
          slanted_tetrahedron(),
          make_shape(hollow_cube_fixture().mesh())};
}

Vec3 random_offset(std::mt19937& random) {
  std::uniform_real_distribution<double> spread(-1, 1);
  return {spread(random), spread(random), spread(random)};
}

double placed_distance(const Shape& shape, const Atom& atom, const Vec3& point) {
  return nearest_on(shape, Pose(atom).to_own(point)).distance;
}

// Pythagoras.
TEST(Nearest, KnownPoints) {
  const Shape ring = make_shape(Cylinder{8, 4, 10}), shell = make_shape(Ball{3, 2});
  EXPECT_DOUBLE_EQ(nearest_on(ring, {0, 11, -4}).distance, 5);
  EXPECT_EQ(nearest_on(ring, {0, 11, -4}).point, Vec3(0, 8, 0));
  EXPECT_DOUBLE_EQ(nearest_on(ring, {0, 0, 13}).distance, 5);
  EXPECT_DOUBLE_EQ(nearest_on(ring, {5, 0, 5}).distance, -1);
  EXPECT_EQ(nearest_on(ring, {6, 0, 9.5}).point, Vec3(6, 0, 10));
  EXPECT_DOUBLE_EQ(nearest_on(shell, {0, 0, 0}).distance, 2);
  EXPECT_DOUBLE_EQ(nearest_on(shell, {0, 0, 2.25}).distance, -0.25);
  EXPECT_DOUBLE_EQ(nearest_on(make_shape(hollow_cube_fixture().mesh()), {0, 0, 0.5}).distance, 1.5);
}

// The two share no code beyond the dispatch.
TEST(Nearest, BoxAgreesWithItsMesh) {
  const Shape box = make_shape(Box{{2, 1, 1}}),
              mesh = make_shape(MeshFixture().add_brick({-1, -0.5, 0}, {2, 1, 1}).mesh());
  std::mt19937 random(1);
  for (int i = 0; i < 300; ++i) {
    const Vec3 point = 1.3 * random_offset(random);
    ASSERT_NEAR(nearest_on(box, point).distance, nearest_on(mesh, point).distance, 1e-14);
    ASSERT_LT((nearest_on(box, point).point - nearest_on(mesh, point).point).norm(), 1e-14);
  }
}

// The top face is the parabola z = 1 + x (1 - x), whose apex is at 1.25.
TEST(Nearest, CurvedFaceIsFollowed) {
  const auto arch = [](const Vec3& r) { return Vec3(r.x(), r.y(), r.z() * (1 + r.x() * (1 - r.x()))); };
  const Shape shape = make_shape(MeshFixture().add_mapped(12, arch).mesh());
  EXPECT_NEAR(nearest_on(shape, {0.5, 0.5, 2}).distance, 0.75, 1e-4);
  EXPECT_NEAR(nearest_on(shape, {0.5, 0.5, 1.2}).distance, -0.05, 1e-4);
  EXPECT_GE(shape.high.z(), 1.25 - 1e-12);
}

// By hand, from the dimensions.
TEST(Gap, KnownPairs) {
  const Shape fin = make_shape(Box{{10, 1, 5}}), pin = make_shape(Cylinder{1, 0, 1}), ball = make_shape(Ball{1});
  const Shape cube = make_shape(hollow_cube_fixture().mesh());
  EXPECT_NEAR(gap_between(fin, {0, {0, 0, 0}, pi / 4}, fin, {0, {3, 0, 0}, pi / 4}), 3 / std::sqrt(2) - 1, 1e-14);
  EXPECT_NEAR(gap_between(fin, {}, pin, {0, {9, 0, 9}}), 5, 1e-14);
  EXPECT_NEAR(gap_between(make_shape(Cylinder{5, 4, 1}), {}, pin, {0, {1, 0, 0}}), 2, 1e-14);
  EXPECT_NEAR(gap_between(make_shape(Ball{5, 4}), {}, pin, {}), 4 - std::sqrt(2), 1e-14);
  EXPECT_NEAR(gap_between(cube, {}, pin, {0, {0.5, 0, 0}}), 0.5, 1e-12);
  EXPECT_NEAR(gap_between(cube, {}, cube, {0, {9, 0, 1}, pi / 4}), 6 - 3 * std::sqrt(2), 1e-14);
  EXPECT_LE(gap_between(fin, {}, fin, {0, {0, 0, 1}, pi / 2}), 0);
  EXPECT_LE(gap_between(fin, {}, ball, {0, {0, 0, 6}}), 0);
}

// Each cell's side is the parabola x = 1 + y (1 - y); turned to face each other, the apexes lie 3 - 2 * 1.25 apart.
TEST(Gap, CurvedMeshesInALattice) {
  const auto bulge = [](const Vec3& r) { return Vec3(r.x() * (1 + r.y() * (1 - r.y())), r.y() - 0.5, r.z()); };
  const Shape shape = make_shape(MeshFixture().add_mapped(12, bulge).mesh());
  std::vector<Atom> atoms;
  for (int row = 0; row < 3; ++row) {
    atoms.push_back({0, {0, 2.1 * row, 0}, 0});
    atoms.push_back({0, {3, 2.1 * row, 0}, pi});
  }
  for (const Neighbour& found : nearest_neighbours(Array{{shape}, {}, {{0, 0}}, atoms, {}})) {
    EXPECT_NEAR(found.gap, 0.5, 4 * std::get<UserMesh>(shape.solid).data->deviation);
  }
}

TEST(Gap, BuriedAtomsOverlap) {
  const Shape block = make_shape(MeshFixture().add_brick(Vec3::Constant(-9), Vec3::Constant(18)).mesh());
  for (const Shape& outer :
       {block, make_shape(Ball{20}), make_shape(Cylinder{9, 0, 18}), make_shape(Box{{18, 18, 18}})}) {
    for (const Shape& inner : assorted_shapes()) {
      EXPECT_LE(gap_between(outer, {}, inner, {0, {0, 0, 4}}), 0) << shape_key(inner);
    }
  }
}

/// The least distance to `b` that alternating projections find from points on `a`: never below the true gap.
double gap_by_projection(const Shape& a, const Atom& at_a, const Shape& b, const Atom& at_b, std::mt19937& random) {
  const Pose pose(at_b, at_a);
  double least = std::numeric_limits<double>::infinity();
  for (int start = 0; start < 12; ++start) {
    Vec3 point = a.centre + a.radius * random_offset(random);
    for (int step = 0; step < 4; ++step) {
      const Nearest on_b = nearest_on(b, pose.to_own(nearest_on(a, point).point));
      least = std::min(least, on_b.distance);
      point = pose.to_outer(on_b.point);
    }
  }
  return least;
}

// Points on both surfaces show that the gap is not too small, and a search by projection that it is not too large.
TEST(Gap, IsAttainedAndNotBeaten) {
  std::mt19937 random(2);
  const std::vector<Shape> shapes = assorted_shapes();
  int apart = 0;
  for (const Shape& a : shapes) {
    for (const Shape& b : shapes) {
      for (const double spread : {0.5, 1.0, 2.0, 3.0, 5.0}) {
        SCOPED_TRACE(shape_key(a) + " and " + shape_key(b));
        const Atom at_a{0, random_offset(random), 3 * random_offset(random).x()};
        const Atom at_b{0, at_a.position + spread * random_offset(random), 3 * random_offset(random).x()};
        const ClosestPoints closest = closest_points(a, at_a, b, at_b);
        if (closest.gap <= 0) continue;
        ++apart;
        ASSERT_NEAR(gap_between(b, at_b, a, at_a), closest.gap, 1e-10);
        ASSERT_NEAR((closest.on_a - closest.on_b).norm(), closest.gap, 1e-10);
        ASSERT_NEAR(placed_distance(a, at_a, closest.on_a), 0, 1e-10);
        ASSERT_NEAR(placed_distance(b, at_b, closest.on_b), 0, 1e-10);
        ASSERT_GE(gap_by_projection(a, at_a, b, at_b, random), closest.gap - 1e-10);
      }
    }
  }
  EXPECT_GT(apart, 200);
}

// The two share no code beyond the dispatch, and must agree on overlap too.
TEST(Gap, BoxAgreesWithItsMesh) {
  const Shape box = make_shape(Box{{2, 1, 1}}),
              mesh = make_shape(MeshFixture().add_brick({-1, -0.5, 0}, {2, 1, 1}).mesh());
  std::mt19937 random(3);
  for (const Shape& other : assorted_shapes()) {
    for (int i = 0; i < 30; ++i) {
      const Atom atom{0, 2.5 * random_offset(random), 3 * random_offset(random).x()};
      ASSERT_NEAR(std::max(0.0, gap_between(box, atom, other, {})), std::max(0.0, gap_between(mesh, atom, other, {})),
                  1e-10)
          << shape_key(other);
    }
  }
}

TEST(Gap, NeighboursOfMixedShapesAgreeWithBruteForce) {
  std::mt19937 random(4);
  const std::vector<Shape> shapes = assorted_shapes();
  std::vector<Kind> kinds;
  std::vector<Atom> atoms;
  for (Index i = 0; i < std::ssize(shapes); ++i) kinds.push_back({i, 0});
  for (Index i = 0; i < 30; ++i) atoms.push_back({i % 10, 14 * random_offset(random), 3 * random_offset(random).x()});
  const std::vector<Neighbour> found = nearest_neighbours(Array{shapes, {}, kinds, atoms, {}});
  for (size_t i = 0; i < atoms.size(); ++i) {
    double least = std::numeric_limits<double>::infinity();
    for (const Atom& other : atoms) {
      if (&other == &atoms[i]) continue;
      least = std::min(least, gap_between(shapes[atoms[i].kind], atoms[i], shapes[other.kind], other));
    }
    EXPECT_NEAR(std::max(0.0, found[i].gap), std::max(0.0, least), 1e-10);
  }
}

}  // namespace
}  // namespace metavie
