#include <gtest/gtest.h>
#include "atoms/bodies/cell_body.hpp"
#include "atoms/families/lone_atom.hpp"
#include "galerkin/loop_star_basis.hpp"
#include "galerkin/near_fields.hpp"
#include "geometry/built_in_mesh.hpp"
#include "geometry/offset_surface.hpp"
#include "support/scatter.hpp"

namespace metavie::test {
namespace {

/// On a square lattice of `pitch`, each atom with the solid that `solid_of` its number gives.
Case lattice(Index side, double pitch, Complex permittivity, const std::function<Solid(Index)>& solid_of) {
  Case problem = spheres(1, permittivity, {});
  problem.shapes.clear();
  problem.kinds.clear();
  std::map<std::string, Index> known;
  for (Index i = 0; i < side * side; ++i) {
    const Shape shape = make_shape(solid_of(i));
    const auto [entry, is_new] = known.try_emplace(shape_key(shape), std::ssize(known));
    if (is_new) {
      problem.shapes.push_back(shape);
      problem.kinds.push_back({entry->second, 0});
    }
    problem.atoms.push_back({entry->second, pitch * Eigen::Vector3<Index>(i % side, i / side, 0).cast<double>()});
  }
  problem.outputs.points = {{400, 300, 700}, {pitch / 2, pitch / 2, 100}};
  return problem;
}

/// From 0 to 1, with no pattern.
double scattered(Index i, Index axis = 0) {
  return std::fmod(static_cast<double>(i + 1) * std::sqrt(std::array{2.0, 3.0, 7.0}[axis]), 1);
}

/// Lossless posts with `sizes` different widths.
Case post_lattice(Index side, Index sizes) {
  Case problem = lattice(side, 300, 6, [&](Index i) {
    const double width = 150 - 45 * static_cast<double>(7 * i % sizes) / static_cast<double>(sizes);
    return Box{{width, width, 175}};
  });
  problem.mesh.order = 3;
  return problem;
}

Case on_glass(Case problem) {
  problem.substrate = constant_material("glass", 2.13);
  return problem;
}

/// The reference has each kind on cells of its own, and compresses nothing.
void expect_to_match_dense(Case problem, const Model& model, double tolerance) {
  const std::vector<Observation> seen = scatter(problem, model);
  problem.compression.scheme = Scheme::none;
  const std::vector<Observation> exact = scatter(problem);
  for (size_t w = 0; w < seen.size(); ++w) {
    EXPECT_LT(relative_error(seen[w].cross_sections, exact[w].cross_sections), tolerance) << w;
    EXPECT_LT(relative_error(seen[w].electric, exact[w].electric), 2 * tolerance) << w;
    EXPECT_LT(relative_error(seen[w].pattern, exact[w].pattern), 2 * tolerance) << w;
  }
}

// The same space of functions in another basis, with an eighth of the integrals: only their errors differ.
TEST(Mirrors, SplitTheSelfBlockAndKeepTheResponse) {
  const Tensor crystal = ComplexVec3(0.3, 0.5, {0.2, -0.05}).asDiagonal();
  for (const Solid& solid : {Solid(Ball{80, 40}), Solid(Cylinder{70, 0, 300}), Solid(Box{{300, 90, 120}})}) {
    const Mesh mesh = built_in_mesh(solid, choose_recipes(one_atom(solid, 6)).front());
    const Tensor material = std::holds_alternative<Box>(solid) ? crystal : Complex(0.2, -0.02) * Tensor::Identity();
    const LoneAtom atom{Green(test_wavelength, 1), make_shape(solid), dissipative_part(material), {100, 1}, 1e-5};
    const auto response_with = [&](const Indices& mirrors, size_t classes) {
      const CellBody body(mesh, std::make_shared<Basis>(loop_star_basis(mesh, 2, !is_isotropic(material), mirrors)),
                          test_wavenumber);
      const BlockDiagonal block = body.self_block(Communicator::self(), atom.green, material, atom.tolerance);
      EXPECT_EQ(block.blocks.size(), classes);
      return lone_responses(Communicator::self(), atom, body, block).front();
    };
    EXPECT_LT(response_change(response_with({0, 1, 2}, 8), response_with({}, 1)), 3e-4) << solid.index();
  }
}

// So near, the fit has enough proxies to integrate only those on one side of each mirror.
TEST(Mirrors, KeepACloseSkeletonRightOnEverySide) {
  const Model model = assembled(post_lattice(1, 1));
  const Shape& shape = model.array.shapes[0];
  const Basis& basis = *model.family_of(0).basis;
  ASSERT_EQ(basis.mirrors.size(), 3);
  const SourceMap functions = model.sources_of(0);
  constexpr double distance = 35, tolerance = 3e-4;
  const SkeletonFit fit(*model.green, {shape, functions.mesh, basis}, distance, tolerance);
  const Skeleton skeleton = fit.of(fit.potentials(functions, basis.parities), Vector::Ones(basis.size()));
  const Points around = points_around(shape, 1.1 * distance, 9);
  const Matrix integrated = potentials_of(test_wavenumber, around, functions, 1e-6);
  EXPECT_LT((stacked_kernels(*model.green, around, skeleton.points) * skeleton.strengths - integrated).norm(),
            2 * tolerance * integrated.norm());
}

TEST(SizeGrid, ReproducesACubicOfTheLogarithms) {
  SizeGrid grid = SizeGrid::over({40, 7, 100, 0, 0}, {120, 7, 300, 0, 0});
  for (const Index added : {2, 3, 4}) EXPECT_EQ(grid.raise_degree().size(), added);
  const auto cubic = [](const Sizes& s) { return std::pow(std::log(s[0]), 2) * std::log(s[2]) - 3 * std::log(s[2]); };
  const Vector values = Vector::NullaryExpr(grid.count(), [&](Index i) { return cubic(grid.node(i)); });
  const Sizes at(55, 7, 260, 0, 0);
  EXPECT_NEAR(grid.weights(at).dot(values), cubic(at), 1e-10);
}

/// B Z^-1 B^T, with Z integrated at that very size.
ComplexMatrix direct_scattering(const Model& model, const Responses& responses, Index atom) {
  const Family& family = model.family_of(atom);
  const Index modes = responses[model.family_of_atom[atom]].reaches.front().modes;
  const AtomUnknowns steps(model, responses, {atom}, {modes});
  const BlockLu factors = lu_factor(model.body_of(atom)->self_block(
      Communicator::self(), family.medium(*model.green, model.sizes_of(atom)), family.inverse_susceptibility, 1e-5));
  return steps.to_modes(factors.solve(steps.from_modes(ComplexMatrix::Identity(modes, modes))));
}

struct SizedFamily {
  const char* name;
  Complex permittivity;
  std::function<Solid(Index)> solid_of;
};

class SizedResponses : public testing::TestWithParam<SizedFamily> {};

// The silicon spheres pass their magnetic dipole's resonance, where a polynomial of the size would fail. The limit is
// the sum of the budgets of anchors and tables, times three for a resonance.
TEST_P(SizedResponses, FollowTheSizes) {
  const Model model = assembled(on_glass([&] {
    Case problem = lattice(6, 420, GetParam().permittivity, GetParam().solid_of);
    for (Atom& atom : problem.atoms) atom.position.z() = -problem.shapes[atom.kind].low.z();
    return problem;
  }()));
  const Responses responses = find_responses(Communicator::self(), model, model.budget);
  for (const Index atom : {0, 7, 16, 29}) {
    ASSERT_FALSE(model.family_of(atom).anchors.is_listed());
    const Response& response = responses[model.family_of_atom[atom]];
    const auto at = [&](const Sizes& sizes) {
      return response.scattering(sizes, response.reaches.front().modes).dense();
    };
    const Sizes& sizes = model.sizes_of(atom);
    EXPECT_LT(relative_error(at(sizes), direct_scattering(model, responses, atom)), 3e-3) << atom;
  }
}

INSTANTIATE_TEST_SUITE_P(
    Shapes, SizedResponses,
    testing::Values(SizedFamily{"silicon_spheres", 15.5, [](Index i) { return Ball{60 + 30 * scattered(i)}; }},
                    SizedFamily{"pillars", 5.8,
                                [](Index i) {
                                  return Cylinder{70 + 40 * scattered(i), 0, 250 + 50 * scattered(i, 1)};
                                }},
                    SizedFamily{
                        "boxes",
                        {4, 0.1},
                        [](Index i) {
                          return Box{{150 + 30 * scattered(i), 90 + 20 * scattered(i, 1), 130 + 20 * scattered(i, 2)}};
                        }}),
    [](const auto& info) { return info.param.name; });

// In these, both sides have the same cells, so the limit is the error that compression and the anchors may leave.
TEST(Families, BoxesOfManySizesMatchKindsAssembledApart) {
  Case problem = on_glass(lattice(4, 300, {6, 0.2}, [](Index i) { return Box{{105 + 45 * scattered(i), 120, 175}}; }));
  problem.mesh.order = 3;
  const Model model = assembled(problem);
  ASSERT_EQ(model.families.count(), 1);
  EXPECT_EQ(model.family_of(0).carrier, Carrier::mirrors);
  EXPECT_LE(model.family_of(0).anchors.count(), 6);
  expect_to_match_dense(problem, model, 2e-3);
}

/// A slanted wave, a beam, and dipoles far from the atoms and beside one.
std::vector<Incidence> every_source() {
  return {{"", Vec3(2, 3, 6) / 7, Vec3(3, -6, 2).cast<Complex>() / 7},
          {"", Vec3::UnitZ(), ComplexVec3::UnitY(), Source::gaussian, {200, 300, 0}, 700},
          {"", {}, ComplexVec3::UnitX(), Source::dipole, {300, 200, 1500}},
          {"", {}, ComplexVec3::UnitZ(), Source::dipole, {-200, 0, 150}}};
}

TEST(Families, TurnedFinsMatchDenseWhetherOrNotTheirCirclesOverlap) {
  for (const auto& [length, carrier] : {std::pair(190.0, Carrier::rings), std::pair(310.0, Carrier::unknowns)}) {
    Case problem = lattice(4, 300, {6, 0.2}, [length = length](Index) { return Box{{length, 60, 150}}; });
    for (Index i = 0; i < 16; ++i) problem.atoms[i].angle = 0.5 + 0.5 * scattered(i);
    problem.mesh = {2, 1};
    problem.incidences = every_source();
    const Model model = assembled(problem);
    EXPECT_EQ(model.family_of(0).carrier, carrier);
    expect_to_match_dense(problem, model, 2e-3);
  }
}

// Its own mirrors do not pass through the axis that it turns about.
TEST(Families, TurnedPolygonsOffTheirAxisMatchDense) {
  Case problem = lattice(3, 400, 4, [](Index) { return Polygon{{{0, 0}, {120, 0}, {120, 50}, {0, 50}}, {}, 60}; });
  for (Index i = 0; i < 9; ++i) problem.atoms[i].angle = 6 * scattered(i);
  problem.mesh.order = 2;
  const Model model = assembled(problem);
  ASSERT_EQ(model.family_of(0).carrier, Carrier::rings);
  expect_to_match_dense(problem, model, 2e-3);
}

// The pillar's long cells cannot hold what a dipole 20 nm away stirs up: finer ones change its absorption by 15 %.
TEST(Families, ADipoleBesideASlenderPillarIsNotCalledAccurate) {
  Case problem = one_atom(Cylinder{40, 0, 600}, {5.76, 0.24});
  problem.incidences = {{"", {}, ComplexVec3::UnitX(), Source::dipole, {60, 0, 250}}};
  EXPECT_GT(judged(problem).front().error_estimate, 0.15);
}

// The slab is too close to a post for a skeleton of its own, while the posts' modes lie on points.
TEST(Families, PointsCoupleToCellsAcrossANarrowGap) {
  Case problem = lattice(2, 200, 4, [](Index i) { return Box{{60 + 5 * static_cast<double>(i), 60, 80}}; });
  problem.materials.push_back(constant_material("other", 3));
  problem.shapes.push_back(make_shape(Box{{100, 400, 250}}));
  problem.kinds.push_back({4, 1});
  problem.atoms.push_back({4, {-115, 100, 0}});
  problem.mesh = {2, 1};
  const Model model = assembled(problem);
  ASSERT_EQ(model.family_of(0).carrier, Carrier::mirrors);
  ASSERT_FALSE(skeleton_can_reach(problem.shapes[4], model.envelopes.gaps[4], model.budget.skeletons()));
  expect_to_match_dense(problem, model, 2e-3);
}

// Two discretisations that share no basis and no quadrature. The limit is what the cells may leave.
TEST(Families, RevolvedPillarsMatchTheirCells) {
  Case problem = on_glass(lattice(2, 260, {4, 0.2}, [](Index i) { return Cylinder{60 + 25 * scattered(i), 0, 160}; }));
  problem.incidences = every_source();
  const Model model = assembled(problem);
  ASSERT_TRUE(model.family_of(0).harmonics);
  expect_to_match_dense(problem, model, 7.5e-3);
}

TEST(Families, OneWideAtomOrOneSpeckLeavesTheOthersTheirModes) {
  Case plain = lattice(60, 400, 5.8, [](Index i) { return Cylinder{50 + 20 * scattered(i), 0, 300}; });
  // Off a lattice each pair has a block of its own, so that further modes would cost more than a further family.
  for (Index i = 1; i < 3600; ++i) plain.atoms[i].position += Vec3(scattered(i, 1), scattered(i, 2), 0);
  const auto usual_modes = [](const Case& problem) {
    const Model model = assembled(problem);
    return find_responses(Communicator::self(), model, model.budget)[model.family_of_atom[399]].modes_for(
        model.envelopes.gaps[399]);
  };
  Case wide = plain, specked = plain;
  wide.shapes[0] = make_shape(Cylinder{190, 0, 300});
  specked.shapes.push_back(make_shape(Ball{5}));
  specked.kinds.push_back({3600, 0});
  specked.atoms.push_back({3600, {-100, 0, 150}});
  const Index expected = usual_modes(plain);
  EXPECT_LE(usual_modes(wide), 1.2 * static_cast<double>(expected));
  EXPECT_LE(usual_modes(specked), 1.3 * static_cast<double>(expected));
}

/// It acts on the right, so the solution is the same but for the residual.
void expect_factor_to_save_iterations(Case problem) {
  problem.solver.tolerance = 1e-5;
  const Model model = assembled(problem);
  auto stored = compressed<float>(model, compress_options(problem, model));
  ASSERT_TRUE(stored.factor) << "it should be chosen without being asked for";
  const NearCoupling<float>& near = stored.coupling.near;
  EXPECT_GT(near.repeats.size() + near.tabled.size(), 20 * (near.repeated_blocks.size() + near.tables.size()));
  const Found quick = solved_with(problem, model, stored);
  stored.factor.reset();
  const Found slow = solved_with(problem, model, stored);
  EXPECT_LT(3 * quick.convergence[0].iterations(), slow.convergence[0].iterations());
  EXPECT_LT(relative_error(quick.amplitudes, slow.amplitudes), 5e-4);
}

TEST(RecursiveFactor, SolvesALosslessLatticeInAFewIterations) {
  expect_factor_to_save_iterations(post_lattice(13, 5));
}

TEST(RecursiveFactor, SolvesTurnedFinsInAFewIterations) {
  Case problem = lattice(13, 300, 6, [](Index) { return Box{{220, 90, 300}}; });
  for (Index i = 0; i < 169; ++i) problem.atoms[i].angle = pi * scattered(i);
  problem.mesh.order = 3;
  expect_factor_to_save_iterations(problem);
}

TEST(RecursiveFactor, SolvesALargeLossySpiralInAFewIterations) {
  expect_factor_to_save_iterations(spheres(100, gold, spiral(400)));
}

}  // namespace
}  // namespace metavie::test
