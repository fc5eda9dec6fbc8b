#include <gtest/gtest.h>

#include "galerkin/brick_interaction.hpp"
#include "galerkin/brick_steps.hpp"
#include "galerkin/interaction.hpp"
#include "galerkin/loop_star_basis.hpp"
#include "galerkin/tested_waves.hpp"
#include "geometry/mesh_builder.hpp"
#include "media/incident.hpp"
#include "support/scatter.hpp"

namespace metavie::test {
namespace {

using BrickSteps = std::array<std::vector<double>, 3>;
const BrickSteps two_bricks{{{0}, {0}, {0, 0.5}}};
const Vec3 usual_fin(245, 150, 400);

Mesh brick_mesh(const Vec3& size, const BrickSteps& steps) {
  MeshBuilder builder(size.maxCoeff(), 2);
  const size_t columns = steps[0].size(), rows = steps[1].size();
  for (size_t cell = 0; cell < columns * rows * steps[2].size(); ++cell) {
    builder.add_cell([&](const Vec3& t) -> Vec3 {
      return size.cwiseProduct(Vec3(within_step(steps[0], cell % columns, t[0]) - 0.5,
                                    within_step(steps[1], cell / columns % rows, t[1]) - 0.5,
                                    within_step(steps[2], cell / (columns * rows), t[2])));
    });
  }
  return builder.mesh();
}

Green glass_under_bricks() {
  return test::over_substrate(532, 1, 1.46 * 1.46, 1e-7);
}

ComplexMatrix brick_block(const Green& green, const Mesh& mesh, const Basis& basis, double tolerance) {
  return brick_interaction(Communicator::self(), green, mesh, basis, tolerance).dense();
}

/// The general path's outer integral stays on the panels' own nodes at any tolerance, so here it gets more of them.
ComplexMatrix block_by_panels(const Green& green, const Mesh& mesh, const Basis& basis) {
  constexpr Index nodes = 8;
  SourceMap sources = map_sources(mesh, basis, green.wavenumber());
  for (Panel& panel : sources.panels) {
    Panel fine = bare_panel(mesh, panel.cell, panel.face, nodes);
    fine.strengths =
        apply_along_axes(strength_transfer(panel, gauss_panel(panel.face, nodes)), panel.strengths.transpose());
    std::tie(fine.is_charge, fine.terms) = std::tie(panel.is_charge, panel.terms);
    panel = std::move(fine);
  }
  return self_interaction(Communicator::self(), green, sources, 1e-6, basis.classes(), basis.mirrors).dense();
}

void expect_bricks_match_panels(const Green& green, const Mesh& mesh, const Basis& basis, double bound = 3e-5) {
  const ComplexMatrix found = brick_block(green, mesh, basis, 1e-7), expected = block_by_panels(green, mesh, basis);
  EXPECT_EQ(found, found.transpose());
  EXPECT_LT((found - expected).norm() / expected.norm(), bound);
  EXPECT_LT((found - expected).imag().norm() / expected.imag().norm(), bound);
}

TEST(Bricks, AreOnlyFullGridsOfUprightCells) {
  Mesh mesh = brick_mesh(usual_fin, {{{0, 0.1, 0.9}, {0, 0.5}, {0}}});
  EXPECT_TRUE(is_brick_grid(mesh));
  mesh.pop_back();
  EXPECT_FALSE(is_brick_grid(mesh));
  Points sheared = mesh[0].nodes();
  sheared.col(0) += 0.01 * sheared.col(2);
  EXPECT_FALSE(is_brick_grid({Cell(mesh[0].vertices(), sheared)}));
}

// The next seven take the general path as their source. The bound is its error, which falls with its nodes.
TEST(Bricks, MatchPanelsInVacuum) {
  const Mesh mesh = brick_mesh(usual_fin, two_bricks);
  expect_bricks_match_panels({532, 1}, mesh, loop_star_basis(mesh, 3, false, {0, 1, 2}));
}

TEST(Bricks, MatchPanelsOnGlassWithAnotherSizesBasis) {
  const Basis basis = loop_star_basis(brick_mesh({70, 245, 600}, two_bricks), 3, false, {0, 1});
  expect_bricks_match_panels(glass_under_bricks(), brick_mesh(usual_fin, two_bricks), basis);
}

TEST(Bricks, MatchPanelsOverAMetal) {
  const Mesh mesh = brick_mesh(usual_fin, {{{0}, {0}, {0}}});
  const Green green = test::over_substrate(532, 1.33, {-11, 1}, 1e-7).seen_from(20);
  expect_bricks_match_panels(green, mesh, loop_star_basis(mesh, 3, false, {1}));
}

TEST(Bricks, MatchPanelsAboveGlass) {
  const Mesh mesh = brick_mesh(usual_fin, {{{0}, {0}, {0}}});
  expect_bricks_match_panels(glass_under_bricks().seen_from(5), mesh, loop_star_basis(mesh, 2, false, {0, 1}));
}

TEST(Bricks, MatchPanelsBetweenBothFacesOfALossyFilm) {
  const Green green = Green(532, 1, {{-50, 0, 140}}, {{-11, 1}, 2.1, {2.56, 0.2}}, 1e-7).with_hosts({2});
  const Mesh mesh = brick_mesh({90, 70, 140}, {{{0}, {0}, {0, 0.4}}});
  // In a lossy host the imaginary part is singular too, so the panels integrate it no better than the real one.
  expect_bricks_match_panels(green, mesh, loop_star_basis(mesh, 2, false, {0, 1}), 1e-4);
}

TEST(Bricks, MatchPanelsOnAMetal) {
  const Mesh mesh = brick_mesh(usual_fin, {{{0}, {0}, {0}}});
  expect_bricks_match_panels(test::over_substrate(532, 1, {-11, 1}, 1e-7), mesh,
                             loop_star_basis(mesh, 2, false, {0, 1}));
}

TEST(Bricks, MatchPanelsOnAGradedGrid) {
  const Mesh mesh = brick_mesh(usual_fin, {{{0, 0.2, 0.8}, {0}, {0, 0.25}}});
  expect_bricks_match_panels({532, 1}, mesh, loop_star_basis(mesh, 2, false, {0, 1, 2}));
}

TEST(Bricks, MatchPanelsWithVolumeCharges) {
  const Mesh mesh = brick_mesh(usual_fin, {{{0}, {0}, {0}}});
  expect_bricks_match_panels(glass_under_bricks(), mesh, loop_star_basis(mesh, 2, true, {0, 1}));
}

// At order 1 a lone cell's function that is odd in x alone is an even polarisation of unit norm. A cube depolarises it
// by a third, and it radiates k^3 V / (6 pi) (Jackson, ch. 9). Both hold to (k a)^2, which is 4e-7; rounding leaves
// 1e-16 over that in the second.
TEST(Bricks, SmallCubeIsADipole) {
  const Green green(1e4, 1);
  const Mesh mesh = brick_mesh(Vec3::Ones(), {{{0}, {0}, {0}}});
  const Basis basis = loop_star_basis(mesh, 1, false, {0, 1, 2});
  const Index along_x = std::ranges::find(basis.parities, 1) - basis.parities.begin();
  const Complex entry = brick_block(green, mesh, basis, 1e-7)(along_x, along_x);
  EXPECT_NEAR(entry.real(), 1.0 / 3, 1e-6);
  EXPECT_NEAR(-entry.imag() * 6 * pi / std::pow(green.wavenumber(), 3), 1, 1e-6);
}

// The tolerance is a promise, here against the same integrals at a far tighter one.
TEST(Bricks, KeepTheirTolerance) {
  const Green green = glass_under_bricks();
  for (const Vec3& size : {usual_fin, Vec3(20, 900, 1500), Vec3(600, 500, 10)}) {
    const Mesh mesh = brick_mesh(size, two_bricks);
    const Basis basis = loop_star_basis(mesh, 5, false, {0, 1});
    const ComplexMatrix exact = brick_block(green, mesh, basis, 1e-7);
    for (const double tolerance : {1e-2, 1e-4}) {
      EXPECT_LT((brick_block(green, mesh, basis, tolerance) - exact).norm(), tolerance * exact.norm()) << size;
    }
  }
}

// A change of rule would leave a step of about the tolerance. Without one, the eighth difference in the logarithm of
// a size is about 0.1^8 times the derivative.
TEST(Bricks, AreSmoothInTheirSizes) {
  const Basis basis = loop_star_basis(brick_mesh(usual_fin, two_bricks), 3, false, {0, 1, 2});
  std::vector<ComplexMatrix> blocks;
  for (int i = 0; i <= 8; ++i) {
    blocks.push_back(brick_block({532, 1}, brick_mesh({70 * std::exp(0.1 * i), 100, 600}, two_bricks), basis, 1e-3));
  }
  const double size = blocks[0].norm();
  for (; blocks.size() > 1; blocks.pop_back()) {
    for (size_t i = 0; i + 1 < blocks.size(); ++i) blocks[i] -= blocks[i + 1];
  }
  EXPECT_LT(blocks[0].norm() / size, 1e-5);
}

// Where the rule does change, the step is within the tolerance. Here that is where a side passes 8 radians and 16
// times the shortest edge; each block is compared with one that is a thousand times tighter.
TEST(Bricks, StayWithinToleranceWhereTheirRuleChanges) {
  const Basis basis = loop_star_basis(brick_mesh(usual_fin, two_bricks), 3, false, {0, 1, 2});
  for (int i = 0; i < 8; ++i) {
    const Mesh mesh = brick_mesh({40, 100, 500 * std::exp(0.2 * i)}, two_bricks);
    const ComplexMatrix exact = brick_block({532, 1}, mesh, basis, 1e-7);
    EXPECT_LT((brick_block({532, 1}, mesh, basis, 1e-4) - exact).norm(), 1e-4 * exact.norm()) << i;
  }
}

// By (B5) of docs/boxes.md: the sides are 7.1, 2.7 and 17 radians; 6.8, 6.8 and 17; 10.2, 2.3 and 11.3.
TEST(SpectralSteps, CutThickBoxesFinerThanThinOnes) {
  const double in_titania = 2 * pi * 2.4 / 532;
  const BrickSteps one_brick{{{0}, {0}, {0}}}, three_bricks{{{0}, {0}, {0, 1.0 / 3, 2.0 / 3}}};
  EXPECT_EQ(spectral_steps({250, 95, 600}, in_titania), two_bricks);
  EXPECT_EQ(spectral_steps({239, 239, 600}, in_titania), three_bricks);
  EXPECT_EQ(spectral_steps({360, 80, 400}, in_titania), one_brick);
  EXPECT_EQ(spectral_steps(usual_fin, 0), one_brick);
}

// The expected values are this code's at orders 8 and 10, extrapolated as order^-3. The bound is the aim of (B5).
TEST(SpectralSteps, GiveTheWorkOnAFinAtOrderSix) {
  const Green green = glass_under_bricks();
  const double k = green.wavenumber(), index = 2.4;
  const Vec3 size(250, 95, 600);
  const Mesh mesh = brick_mesh(size, spectral_steps(size, index * k));
  const Basis basis = loop_star_basis(mesh, 6, false, {0, 1});
  EXPECT_LE(basis.size(), 1200);
  BlockDiagonal block = brick_interaction(Communicator::self(), green, mesh, basis, 1e-4);
  add_mass(block, mesh, basis, Tensor::Identity() / (index * index - 1));
  const IncidentField incident(
      green, {{"x", Vec3::UnitZ(), ComplexVec3::UnitX()}, {"y", Vec3::UnitZ(), ComplexVec3::UnitY()}});
  const ComplexMatrix waves =
      test_plane_waves(map_sources(mesh, basis, k), incident.plane_waves(green.stack().top()), k);
  const ComplexMatrix work = k * waves.adjoint() * lu_factor(std::move(block)).solve(waves);
  EXPECT_NEAR(work(0, 0).imag() / 502309, 1, 1.5e-3);
  EXPECT_NEAR(work(1, 1).imag() / 560019, 1, 1.5e-3);
}

// The shares are terms of one sum, so only rounding parts them from the whole.
TEST(ParallelBricks, SharesAddUp) {
  const Communicator world = Communicator::world();
  const Green green = glass_under_bricks();
  const Mesh mesh = brick_mesh(usual_fin, two_bricks);
  const Basis basis = loop_star_basis(mesh, 3, false, {0, 1});
  ComplexMatrix sum = brick_interaction(world, green, mesh, basis, 1e-4).dense();
  world.sum_in_place(sum);
  EXPECT_LT((sum - brick_block(green, mesh, basis, 1e-4)).norm(), 1e-12 * sum.norm());
}

// A sheared cell given by 27 nodes goes through quadrature, which is exact on it; by 8, through the sparse forms.
TEST(AffineCells, HaveTheMassAndSourcesThatQuadratureGives) {
  const Cell upright = brick_mesh(usual_fin, two_bricks)[0];
  const Eigen::Matrix3d shear{{1, 0.2, -0.1}, {0.3, -1, 0.2}, {0, 0.4, 1}};
  const Rule thirds{lobatto_points(3), Vector::Ones(3)};
  const Cell flat(upright.vertices(), upright.nodes() * shear);
  const Cell curved(upright.vertices(), flat.map({thirds, thirds, thirds}));
  ASSERT_TRUE(constant_jacobian(flat) && !constant_jacobian(curved));
  const Basis basis = loop_star_basis({flat}, 3, true);
  const Tensor tensor{{{1, 1}, 2, 0}, {{0, -1}, 3, 1}, {0.5, 0, {2, 1}}};
  const Matrix& functions = basis.cells[0].coefficients;
  EXPECT_TRUE(cell_mass(flat, functions, tensor).isApprox(cell_mass(curved, functions, tensor), 1e-12));
  const auto currents = [&](const Cell& cell) { return map_sources({cell}, basis, 0.01).panels[0].strengths; };
  EXPECT_TRUE(currents(flat).isApprox(currents(curved), 1e-12));
}

}  // namespace
}  // namespace metavie::test
