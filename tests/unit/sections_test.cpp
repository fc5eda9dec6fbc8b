#include <gtest/gtest.h>

#include <random>

#include "galerkin/column_interaction.hpp"
#include "galerkin/interaction.hpp"
#include "galerkin/loop_star_basis.hpp"
#include "geometry/gap.hpp"
#include "geometry/nearest.hpp"
#include "geometry/pose.hpp"
#include "geometry/sizes.hpp"
#include "input/arcs.hpp"
#include "input/shape_walls.hpp"
#include "mesh-array/mesh_array.hpp"
#include "support/scatter.hpp"

namespace metavie::test {
namespace {

std::vector<Solid> sectioned_solids() {
  return {Cylinder{100, 0, 200},       Cylinder{100, 40, 200},     Box{{240, 80, 200}},     Box{{240, 80, 200}, 10},
          Box{{240, 80, 200}, 40},     Box{{80, 80, 200}, 40},     Ellipse{{240, 90, 200}}, Cross{{240, 160, 200}, 60},
          RegularPolygon{3, 120, 200}, RegularPolygon{6, 120, 200}};
}

Case case_of_shape(const Shape& shape, Complex permittivity = 5.76) {
  Case problem = spheres(1, permittivity);
  problem.shapes = {shape};
  return problem;
}

double meshed_volume(const Mesh& mesh) {
  double volume = 0;
  for (const Cell& cell : mesh)
    volume += volume_elements(cell.tangents(gauss_cube(8))).dot(tensor_weights(gauss_cube(8)));
  return volume;
}

/// r = 100 + 25 cos(3 phi), whose area is pi (100^2 + 25^2 / 2).
Polygon trefoil(int corners) {
  Polygon polygon{{}, {}, 100};
  for (int i = 0; i < corners; ++i) {
    const Complex point = std::polar(100 + 25 * std::cos(6 * pi * i / corners), 2 * pi * i / corners);
    polygon.outline.emplace_back(point.real(), point.imag());
  }
  return polygon;
}

// A frustum has pi h (a^2 + a b + b^2) / 3, and an ellipsoid pi a b c / 6 of its whole axes.
TEST(Sections, VolumesAreTheClosedForms) {
  const double top = 100 - 230 * std::tan(pi / 18);
  EXPECT_NEAR(make_shape(Cylinder{100, 0, 200}, {10, {{30}}}).volume, pi * 230 * (1e4 + 100 * top + top * top) / 3,
              1e-6);
  EXPECT_NEAR(make_shape(Ellipsoid{{200, 100, 60}}).volume, pi * 2e5, 1e-6);
  EXPECT_NEAR(make_shape(Cross{{240, 160, 10}, 60}).volume, 10 * 60 * (240 + 160 - 60), 1e-6);
}

// The cells and the closed forms share no code. Where a corner's radius stops shrinking, the two differ in between.
TEST(Sections, CellsFillTheVolumeWithinTheEnvelope) {
  std::vector<Solid> solids = sectioned_solids();
  solids.emplace_back(Polygon{{{0, 0}, {300, 0}, {300, 80}, {100, 80}, {100, 200}, {0, 200}}, {}, 200});
  solids.emplace_back(Polygon{{{0, 0}, {300, 0}, {320, 260}, {0, 300}}, {{{100, 100}, {200, 100}, {150, 200}}}, 200});
  for (const Solid& solid : solids) {
    for (const double degrees : {0, 4, -4}) {
      const Shape shape = make_shape(solid, {degrees, {{30}}});
      SCOPED_TRACE(shape_key(shape));
      ASSERT_EQ(closing_of(shape), "");
      const Mesh mesh = mesh_array(case_of_shape(shape)).cells.meshes[0];
      const auto* box = std::get_if<Box>(&solid);
      EXPECT_NEAR(meshed_volume(mesh) / shape.volume, 1, box && box->corner_radius == 10 ? 2e-3 : 1e-5);
      for (const Cell& cell : mesh) {
        for (const auto& node : cell.nodes().rowwise()) ASSERT_LT(nearest_on(shape, node).distance, 1e-9);
      }
    }
  }
}

TEST(Sections, SizesGiveTheShapeBackAndAnyOthersAValidOne) {
  std::vector<Shape> shapes{make_shape(Ellipsoid{{200, 100, 60}})};
  for (const double degrees : {0, 4, -4}) {
    for (const Solid& solid : sectioned_solids()) shapes.push_back(make_shape(solid, {degrees, {{30}}}));
    shapes.push_back(make_shape(Cylinder{100, 0, 200}, {degrees, {}, 40, "core"}));
  }
  for (const Shape& shape : shapes) {
    SCOPED_TRACE(shape_key(shape));
    const Sizes sizes = sizes_of(shape, 0);
    const Shape back = with_sizes(shape, sizes), thin = with_sizes(shape, sizes * Sizes(0.2, 0.2, 1, 1, 1));
    EXPECT_NEAR(back.volume / shape.volume, 1, 1e-12);
    EXPECT_LT((back.high - shape.high).norm() + std::abs(back.build.core_radius - shape.build.core_radius), 1e-10);
    EXPECT_EQ(closing_of(thin) + misfit_of(thin.solid), "");
    EXPECT_TRUE((filled(thin).high.array() <= filled(shape).high.array() + 1e-10).all());
  }
}

// A circle and a sphere are bodies of revolution, which share no cells with these. The limit is the accuracy.
TEST(Sections, RoundLimitsScatterAsRoundAtoms) {
  const auto extinction = [](const Solid& solid) {
    return scatter(one_atom(solid, 5.76)).front().cross_sections.extinction;
  };
  const double cylinder = extinction(Cylinder{60, 0, 120});
  EXPECT_NEAR(extinction(Ellipse{{120, 120, 120}}) / cylinder, 1, 0.01);
  EXPECT_NEAR(extinction(Box{{120, 120, 120}, 60}) / cylinder, 1, 0.01);
  EXPECT_NEAR(extinction(Ellipsoid{{140, 140, 140}}) / extinction(Ball{70}), 1, 0.01);
}

// The general quadrature is the reference. Its error falls only slowly with the tolerance, and sets the bound.
TEST(Sections, ColumnsMatchPanelsOnGlass) {
  const Green green = over_substrate(532, 1, 1.46 * 1.46, 1e-6);
  for (const Solid& solid : std::vector<Solid>{Ellipse{{200, 110, 120}}, Cross{{240, 160, 100}, 60}}) {
    Case problem = case_of_shape(make_shape(solid, {0, {{40}}}));
    problem.mesh.order = 2;
    const Mesh mesh = mesh_array(problem).cells.meshes[0];
    const Basis basis = loop_star_basis(mesh, 2, false, {0, 1});
    ASSERT_TRUE(suits_columns(mesh, basis, green.wavenumber()));
    const ComplexMatrix found = column_interaction(Communicator::self(), green, mesh, basis, 1e-5).dense();
    const SourceMap sources = map_sources(mesh, basis, green.wavenumber());
    const ComplexMatrix expected =
        self_interaction(Communicator::self(), green, sources, 1e-5, basis.classes(), basis.mirrors).dense();
    EXPECT_LT(relative_error(found, expected), 2e-3);
    EXPECT_LT((found - expected).imag().norm() / expected.imag().norm(), 1e-3);
  }
}

// A lone ellipse has five patches, and is the reference. The accuracy holds only outside. The last point is where
// the one patch's Jacobian vanishes, and the field must not grow without bound.
TEST(Sections, EllipsesOfAFamilyScatterAsLoneOnes) {
  Case lone = one_atom(Ellipse{{170, 90, 200}}, 5.76);
  const double wall = 0.9999 * std::sqrt(0.5);
  lone.outputs.points = {{150, 40, 260}, {0, 110, 90}, {85 * wall, 45 * wall, 100}};
  Case many = lone;
  for (Index i = 1; i < 6; ++i) {
    const auto step = static_cast<double>(i);
    many.shapes.push_back(make_shape(Ellipse{{170 + 2 * step, 90, 200}}));
    many.kinds.push_back({i, 0});
    many.atoms.push_back({i, {1e4 * step, 0, 0}});
  }
  const Model model = assembled(many);
  ASSERT_EQ(model.families.count(), 1);
  ASSERT_EQ(model.family_of(0).recipe.steps[0].size(), 1);
  const ComplexMatrix expected = scatter(lone).front().electric, found = scatter(many, model).front().electric;
  EXPECT_LT(relative_error(found.topRows(2), expected.topRows(2)), 0.01);
  EXPECT_LT(relative_error(found.row(2), expected.row(2)), 0.3);
}

// A small prolate spheroid absorbs k V Im[chi / (1 + L chi)], with L from Bohren and Huffman, (5.33).
TEST(Sections, SmallEllipsoidAbsorbsByItsDepolarisation) {
  const Complex chi(3, 1);
  const double e = std::sqrt(0.75), along = (1 - e * e) / (e * e) * (std::atanh(e) / e - 1);
  const Case problem = one_atom(Ellipsoid{{4, 2, 2}}, chi + 1.0);
  EXPECT_NEAR(scatter(problem).front().cross_sections.absorption /
                  (test_wavenumber * problem.shapes[0].volume * (chi / (1.0 + along * chi)).imag()),
              1, 0.01);
}

// By hand, from the dimensions. The tangents around an ellipse are exact along its axes.
TEST(Sections, GapsFollowTheOutlines) {
  const Shape post = make_shape(Ellipse{{4, 2, 5}}), egg = make_shape(Ellipsoid{{4, 2, 1}}),
              cross = make_shape(Cross{{6, 6, 1}, 1});
  EXPECT_NEAR(gap_between(post, {}, post, {0, {5, 0, 0}, pi / 2}), 2, 1e-12);
  EXPECT_NEAR(gap_between(egg, {}, egg, {0, {5, 0, 0}, pi / 2}), 2, 1e-8);
  EXPECT_NEAR(gap_between(egg, {0, {0, 0, 7}}, post, {}), 1.5, 1e-8);
  EXPECT_NEAR(gap_between(egg, {0, {0, 0, 2}}, make_shape(Cylinder{9, 3, 4}), {}), 1, 5e-3);
  EXPECT_NEAR(gap_between(cross, {}, cross, {0, {4, 2, 0}}), 0.5, 1e-12);
  const Shape rounded = make_shape(Box{{4, 4, 1}, 1});
  EXPECT_NEAR(gap_between(rounded, {}, rounded, {0, {4, 4, 0}}), 2 * std::sqrt(2) - 2, 3e-3);
  const Shape overhanging = make_shape(Cylinder{1, 0, 1}, {-45, {{1}}});
  EXPECT_NEAR(gap_between(overhanging, {}, overhanging, {0, {7, 0, 0}}), 1, 1e-12);
  EXPECT_LE(gap_between(egg, {0, {0, 0, 2}}, make_shape(Box{{9, 9, 9}}), {}), 0);
  EXPECT_LE(gap_between(egg, {}, make_shape(Ellipsoid{{9, 9, 9}}), {0, {1, 0, 0}}), 0);
}

// No point of a fine net on the ellipsoid comes nearer than the gap, and the nearest is about that far.
TEST(Sections, EllipsoidsGapsAgreeWithSamples) {
  const Vec3 size(3, 1.6, 1);
  const Shape egg = make_shape(Ellipsoid{size});
  const Points net = sphere_points(4000) * (size / 2).asDiagonal();
  std::mt19937 random(5);
  std::uniform_real_distribution<double> spread(-2.5, 2.5);
  for (const Shape& other :
       {egg, make_shape(Cross{{4, 3, 1}, 0.6}), make_shape(Cylinder{1, 0, 2}), make_shape(Ball{1})}) {
    for (int trial = 0; trial < 12; ++trial) {
      const Atom atom{0, {spread(random), spread(random), spread(random)}, spread(random)};
      double sampled = std::numeric_limits<double>::infinity();
      for (const auto& point : net.rowwise())
        sampled = std::min(sampled, nearest_on(other, Pose(atom).to_outer(Vec3(point))).distance);
      const double gap = std::max(0.0, gap_between(egg, atom, other, {}));
      EXPECT_LE(gap, std::max(0.0, sampled) + 1e-8) << shape_key(other);
      EXPECT_GE(gap, sampled - 0.03) << shape_key(other);
    }
  }
}

TEST(Sections, SmoothOutlinesGetCurvedCellsWhateverTheirVertices) {
  std::vector<double> counts;
  for (const int corners : {120, 3000}) {
    const Polygon curved = with_arcs(trefoil(corners), 0.5);
    ASSERT_TRUE(curved.is_curved);
    const Mesh mesh = mesh_array(case_of_shape(make_shape(curved))).cells.meshes[0];
    EXPECT_NEAR(meshed_volume(mesh) / (100 * pi * (1e4 + 625.0 / 2)), 1, 2e-3);
    counts.push_back(static_cast<double>(mesh.size()));
    const Shape leaning = make_shape(curved, {5});
    EXPECT_NEAR(meshed_volume(mesh_array(case_of_shape(leaning)).cells.meshes[0]) / leaning.volume, 1, 3e-3);
  }
  EXPECT_LT(std::ranges::max(counts), 40);
  EXPECT_FALSE(with_arcs(trefoil(12), 0.5).is_curved);
}

}  // namespace
}  // namespace metavie::test
