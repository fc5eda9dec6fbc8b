#include <gtest/gtest.h>

#include "geometry/nearest.hpp"
#include "geometry/offset_surface.hpp"
#include "mesh-array/mesh_array.hpp"
#include "support/scatter.hpp"

namespace metavie::test {
namespace {

std::vector<Solid> built_in_solids() {
  return {Ball{100, 70}, Cylinder{100, 0, 600}, Cylinder{180, 90, 120}, Box{{240, 80, 600}},
          Polygon{{{0, 0}, {200, 0}, {90, 60}, {30, 210}}, {}, 150}};
}

TEST(BuiltInShapes, CellsFillTheExactVolume) {
  for (const Solid& solid : built_in_solids()) {
    const Case problem = one_atom(solid, gold);
    const ShapeMeshes cells = mesh_array(problem).cells;
    double volume = 0;
    for (const Cell& cell : cells.meshes[0]) {
      volume += volume_elements(cell.tangents(gauss_cube(8))).dot(tensor_weights(gauss_cube(8)));
    }
    EXPECT_NEAR(volume / problem.shapes[0].volume, 1, 1e-5) << shape_key(problem.shapes[0]);
  }
}

TEST(BuiltInShapes, PointsAroundKeepTheirDistanceAndLeaveNoHole) {
  for (const Solid& solid : built_in_solids()) {
    const Shape shape = make_shape(solid);
    const Points points = points_around(shape, 40, degree_for_count(shape, 40, 400));
    EXPECT_NEAR(static_cast<double>(points.rows()), 400, 200) << shape_key(shape);
    for (const auto& point : points.rowwise()) EXPECT_NEAR(nearest_on(shape, point).distance, 40, 1.3);
    const Points finer = points_around(shape, 40, degree_for_count(shape, 40, 2000));
    for (const auto& point : finer.rowwise()) {
      EXPECT_LT((points.rowwise() - point).rowwise().norm().minCoeff(), 0.3 * shape.radius + 20);
    }
  }
}

// The dense scheme is the reference. The spheres around these atoms overlap, one stands in the ring's hole, and the
// row is long enough for a tree.
TEST(BuiltInShapes, NestedMatchesDenseForTallCloseAtoms) {
  Case problem = one_atom(Box{{150, 50, 400}}, {5, 0.1});
  problem.shapes.push_back(make_shape(Cylinder{110, 70, 100}));
  problem.shapes.push_back(make_shape(Cylinder{35, 0, 300}));
  problem.kinds = {{0, 0}, {1, 0}, {2, 0}};
  problem.atoms = {{1, {-260, 0, 0}}, {2, {-260, 0, 0}}};
  for (int i = 0; i < 10; ++i) problem.atoms.push_back({0, {200.0 * i, 0, 0}, 0.4 * i});
  problem.mesh.order = 1;
  const Model model = assembled(problem);
  const CompressOptions with_tree{.tree = {1, 36}, .far = FarScheme::tree};
  ASSERT_FALSE(compressed<float>(model, with_tree).coupling.levels.empty());
  const auto cross_sections = [&](const Model& own, const CompressOptions& options) {
    return observed(problem, own, solved(problem, own, options)).front().cross_sections;
  };
  EXPECT_LT(relative_error(cross_sections(model, with_tree),
                           cross_sections(assembled_by_kind(problem), {Scheme::none, 0, {}})),
            2e-3);
}

}  // namespace
}  // namespace metavie::test
