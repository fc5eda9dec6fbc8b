#include <gtest/gtest.h>

#include <random>

#include "solver/solve.hpp"
#include "support/scatter.hpp"

namespace metavie::test {
namespace {

// The dense scheme is the reference. A mode is weighed on its way in and out, so the currents are right to about
// the root of the tolerance, and the cross sections to the tolerance.
TEST(Nested, ApproachesDenseAsTheToleranceFalls) {
  Case problem = spheres(100, gold, spiral(14));
  problem.mesh.order = 2;
  problem.solver.tolerance = 1e-9;
  problem.accuracy = 1e-4;  // For the dense blocks' quadrature.
  problem.mesh.refinement = 1;
  const Model model = assembled(problem);
  const auto cross_sections = [&](const Found& solution) {
    return observed(problem, model, solution).front().cross_sections;
  };
  const Found dense = solved(problem, model, {Scheme::none, 0, {}});
  for (const double tolerance : {1e-2, 1e-3, 1e-4, 1e-5}) {
    const Found nested = solved(problem, model, {Scheme::nested, tolerance, {1, 36}});
    EXPECT_LT(relative_error(by_atom(problem, model, nested), by_atom(problem, model, dense)), std::sqrt(tolerance));
    EXPECT_LT(relative_error(cross_sections(nested), cross_sections(dense)), 2 * tolerance) << tolerance;
  }
}

// Two kinds, turned atoms, one pair too close for skeletons and one atom far off: every sort of block at once.
TEST(Nested, MatchesDenseForMixedAtoms) {
  Case problem = spheres(100, gold, {});
  problem.materials.push_back(constant_material("silicon", {15.5, 0.16}));
  problem.shapes.push_back(make_shape(Ball{60}));
  problem.kinds.push_back({1, 1});
  problem.atoms = {
      {0, {0, 0, 0}, 0.3}, {1, {180, 0, 0}, 1.1}, {0, {0, 290, 40}, 0}, {1, {-250, -90, 100}, 2}, {0, {3000, 0, 0}, 0}};
  problem.mesh = {2, 1};
  const Model model = assembled_by_kind(problem);
  const Indices modes = compressed<double>(model, {}).bases.modes;
  EXPECT_GT(modes.front(), modes.back()) << "the distant atom should not pay for the close pair";
  const CrossSections nested = scatter(problem, model).front().cross_sections;
  problem.compression.scheme = Scheme::none;
  EXPECT_LT(relative_error(nested, scatter(problem, model).front().cross_sections), 2e-3);
}

// The reference is the same operator with every pair near.
TEST(Nested, KeepsTheFarCouplingOfRodsTooSlenderForTheSmallestLeaves) {
  Case problem = one_atom(Cylinder{.radius = 25, .height = 1000}, 2);
  for (int i = 1; i < 9; ++i) problem.atoms.push_back({0, {60.0 * i, 0, 0}});
  problem.mesh = {1, 1};
  const Model model = assembled(problem);
  const CompressOptions with_tree{Scheme::nested, 1e-4, {1}}, all_near{Scheme::nested, 1e-4, {100}};
  const TreePlan smallest = plan_tree(model.array, *model.green, with_tree.tree);
  ASSERT_GT(smallest.levels, 0);
  const auto currents = [&](const CompressOptions& options) {
    return by_atom(problem, model, solved(problem, model, options));
  };
  EXPECT_LT(relative_error(currents(with_tree), currents(all_near)), 1e-3);
}

struct Arrangement {
  const char* name;
  std::array<Index, 3> counts;
};

class TreeProduct : public testing::TestWithParam<Arrangement> {
 protected:
  /// A jittered grid of turned spheres.
  static Case jittered(const std::array<Index, 3>& counts) {
    std::mt19937 random(7);  // NOLINT(cert-msc32-c,cert-msc51-cpp): a test must repeat.
    std::uniform_real_distribution<double> jitter(-15, 15);
    Case problem = spheres(50, gold, {});
    for (Index i = 0; i < counts[0] * counts[1] * counts[2]; ++i) {
      const Eigen::Vector3<Index> place(i % counts[0], i / counts[0] % counts[1], i / (counts[0] * counts[1]));
      problem.atoms.push_back(
          {0, 200 * place.cast<double>() + Vec3{jitter(random), jitter(random), jitter(random)}, jitter(random)});
    }
    problem.mesh.order = 1;
    return problem;
  }

  /// C y for a seeded y, with rows in the atoms' own order.
  template <class Real>
  static ComplexMatrix product(const Model& model, const WithResponses<Operator<Real>>& system) {
    const Index modes = system.bases.modes.front();
    Indices rows;
    for (const Index atom : system.bases.order) {
      for (Index mode = 0; mode < modes; ++mode) rows.push_back(atom * modes + mode);
    }
    std::srand(1);  // NOLINT(cert-msc32-c,cert-msc51-cpp): a test must repeat.
    ComplexMatrix y = ComplexMatrix::Random(std::ssize(rows), 2);
    // Modes are as weak in a solution as they are in S.
    const ComplexMatrix scattering = (*system.responses)[FamilyId{}].scattering(model.sizes_of(0), modes).dense();
    y = scattering.rowwise().norm().replicate(model.atom_count(), 1).asDiagonal() * y;
    ComplexMatrix coupled(y.rows(), y.cols());
    coupled(rows, Eigen::all) = system_of(model, system).couple(y(rows, Eigen::all));
    return scattering * with_rows(coupled, modes);
  }
};

// The reference has the same modes, but no tree: every pair is near. Its own error is about the tolerance, and the
// tree's may be twice that.
TEST_P(TreeProduct, MatchesTheSumOverPairs) {
  const Model model = assembled(jittered(GetParam().counts));
  for (const double tolerance : {1e-3, 1e-5}) {
    const auto with_tree = compressed<double>(model, {Scheme::nested, tolerance, {1.2, 8}});
    const auto without = compressed<double>(model, {Scheme::nested, tolerance, {1e9, 8}});
    ASSERT_GE(with_tree.coupling.levels.size(), 2);
    ASSERT_TRUE(without.coupling.levels.empty());
    EXPECT_LT(relative_error(product(model, with_tree), product(model, without)), 3 * tolerance);
  }
}

INSTANTIATE_TEST_SUITE_P(Shapes, TreeProduct,
                         testing::Values(Arrangement{"line", {60, 1, 1}}, Arrangement{"plane", {15, 14, 1}},
                                         Arrangement{"wall", {1, 14, 13}}, Arrangement{"cloud", {9, 5, 4}}),
                         [](const auto& info) { return info.param.name; });

// A constant share for each atom is what keeps the cost linear.
TEST(Nested, NearPairsGrowLinearly) {
  const auto pairs_per_atom = [](Index atoms) {
    Case problem = spheres(100, gold, spiral(atoms));
    problem.mesh.order = 1;
    const auto system = compressed<float>(assembled(problem), {Scheme::nested, 1e-2, {}});
    return static_cast<double>(system.coupling.near.pairs.size()) / static_cast<double>(atoms);
  };
  EXPECT_LT(pairs_per_atom(4000), 1.3 * pairs_per_atom(500));
}

}  // namespace
}  // namespace metavie::test
