#include <gtest/gtest.h>

#include <random>

#include "atoms/mode_blocks.hpp"
#include "paper/census.hpp"
#include "support/scatter.hpp"

namespace metavie::test {
namespace {

/// Up to `jitter` off the sites of a square lattice, with the solids in turn.
Case shaken_lattice(Index side, double pitch, double jitter, Complex permittivity, const std::vector<Solid>& solids) {
  std::mt19937 random(3);  // NOLINT(cert-msc32-c,cert-msc51-cpp): a test must repeat.
  std::uniform_real_distribution<double> shift(-jitter, jitter);
  Case problem = spheres(1, permittivity, {});
  problem.shapes.clear();
  problem.kinds.clear();
  for (const Solid& solid : solids) {
    problem.kinds.push_back({std::ssize(problem.shapes), 0});
    problem.shapes.push_back(make_shape(solid));
  }
  for (Index i = 0; i < side * side; ++i) {
    const Vec3 site = pitch * Eigen::Vector3<Index>(i % side, i / side, 0).cast<double>();
    problem.atoms.push_back({i % std::ssize(solids), site + Vec3{shift(random), shift(random), 0}});
  }
  return problem;
}

Case standing_on(Complex substrate, Case problem, double lift = 0) {
  problem.substrate = constant_material("substrate", substrate);
  for (Atom& atom : problem.atoms) atom.position.z() += lift;
  return problem;
}

CompressOptions with_far(FarScheme far, double tolerance = 1e-3) {
  return {.tolerance = tolerance, .tree = {}, .far = far};
}

/// Seeded amplitudes, for each atom. Modes are as weak in them as they are in S.
std::vector<ComplexMatrix> seeded_amplitudes(const Model& model, const Responses& responses) {
  std::srand(1);  // NOLINT(cert-msc32-c,cert-msc51-cpp): a test must repeat.
  std::vector<ComplexMatrix> all;
  for (Index atom = 0; atom < model.atom_count(); ++atom) {
    const Response& response = responses[model.family_of_atom[atom]];
    const Index modes = response.modes_for(model.envelopes.gaps[atom]);
    all.push_back(response.scattering(model.sizes_of(atom), modes) * ComplexMatrix::Random(modes, 2));
  }
  return all;
}

ComplexMatrix joined(const std::vector<ComplexMatrix>& by_atom, const Indices& atoms) {
  ComplexMatrix all(0, 2);
  for (const Index atom : atoms) {
    all.conservativeResize(all.rows() + by_atom[atom].rows(), Eigen::NoChange);
    all.bottomRows(by_atom[atom].rows()) = by_atom[atom];
  }
  return all;
}

/// S C y for those amplitudes, for each of the system's atoms.
std::vector<ComplexMatrix> scattered_again(const System& system) {
  const ComplexMatrix all =
      system.scattering.scatter(system.couple(joined(seeded_amplitudes(system.model, system.responses), system.atoms)));
  std::vector<ComplexMatrix> by_atom(system.model.atom_count());
  const Indices first = offsets_of(system.modes);
  for (size_t i = 0; i < system.atoms.size(); ++i) by_atom[system.atoms[i]] = all.middleRows(first[i], system.modes[i]);
  return by_atom;
}

/// The same from a block for each pair, with no table and no far part.
std::vector<ComplexMatrix> scattered_again_by_pairs(const Model& model, const Responses& responses,
                                                    const Indices& targets) {
  const std::vector<ComplexMatrix> y = seeded_amplitudes(model, responses);
  std::vector<ComplexMatrix> by_atom(model.atom_count());
  for (const Index test : targets) {
    ComplexMatrix field = ComplexMatrix::Zero(y[test].rows(), 2);
    for (Index source = 0; source < model.atom_count(); ++source) {
      if (source == test) continue;
      const ComplexMatrix block = block_between(model, responses, test, source);
      field.topRows(block.rows()) += block * y[source].topRows(block.cols());
    }
    by_atom[test] = responses[model.family_of_atom[test]].scattering(model.sizes_of(test), field.rows()) * field;
  }
  return by_atom;
}

struct FlatArray {
  const char* name;
  Case problem;
  bool is_round = true;
};

std::vector<FlatArray> flat_arrays() {
  const std::vector<Solid> pillars{Cylinder{55, 0, 250}, Cylinder{70, 0, 250}};
  Case blocks = standing_on(2.13, shaken_lattice(11, 300, 0, 4, {Box{{130, 80, 100}}}));
  blocks.mesh.order = 2;
  for (size_t i = 0; i < blocks.atoms.size(); i += 3) blocks.atoms[i].angle = 0.7;
  Case layers = shaken_lattice(8, 300, 20, {9, 0.5}, {Ball{50}});
  for (Index i = 0; i < 64; ++i)
    layers.atoms.push_back({0, layers.atoms[i].position + Vec3(i % 3 == 0 ? 0 : 60, 0, 170)});
  return {{"spiral", spheres(100, gold, spiral(130))},
          {"pillars_on_glass", standing_on(2.13, shaken_lattice(11, 260, 25, 5.76, pillars))},
          {"spheres_over_gold", standing_on(gold, shaken_lattice(11, 280, 10, {9, 0.5}, {Ball{60}}), 90)},
          {"two_layers", layers},
          {"turned_blocks", blocks, false}};
}

class GridProductTest : public testing::TestWithParam<FlatArray> {};

// Both sides have the skeletons' error, 0.3 of the compression's tolerance, and the grid has 0.2 of it.
TEST_P(GridProductTest, MatchesTheSumOverPairs) {
  const Model model = assembled(GetParam().problem);
  const auto stored = compressed<float>(model, with_far(FarScheme::grid));
  ASSERT_TRUE(stored.coupling.grid);
  EXPECT_EQ(stored.coupling.near.tables.empty(), !GetParam().is_round);
  const Indices some{0, 17, 60, model.atom_count() - 1};
  EXPECT_LT(relative_error(joined(scattered_again(system_of(model, stored)), some),
                           joined(scattered_again_by_pairs(model, *stored.responses, some), some)),
            5e-4);
}

INSTANTIATE_TEST_SUITE_P(Arrays, GridProductTest, testing::ValuesIn(flat_arrays()),
                         [](const auto& info) { return info.param.name; });

// Many columns take another way through the tables than one does.
TEST(RadialTables, GiveEachOfManyColumnsItsOwnProduct) {
  const Model model = assembled(spheres(100, gold, spiral(20)));
  const auto stored = compressed<double>(model, {});
  const System system = system_of(model, stored);
  const ComplexMatrix y = ComplexMatrix::Random(offsets_of(system.modes).back(), 9), all = system.couple(y);
  for (const Index w : {0, 8}) EXPECT_LT(relative_error(all.col(w), system.couple(ComplexMatrix(y.col(w)))), 1e-13);
}

TEST(GridCoupling, FollowsItsToleranceInDoublePrecision) {
  const Model model = assembled(spheres(60, gold, spiral(110)));
  const Indices all = indices_of({0, model.atom_count()});
  const auto product = [&](FarScheme far) {
    const auto stored = compressed<double>(model, with_far(far, 1e-6));
    EXPECT_EQ(stored.coupling.grid.has_value(), far == FarScheme::grid);
    return joined(scattered_again(system_of(model, stored)), all);
  };
  EXPECT_LT(relative_error(product(FarScheme::grid), product(FarScheme::none)), 3e-7);
}

// Maxwell's equations have no length of their own, and single precision has a short range. Rounding may pick other
// points for a skeleton, so the bound is their tolerance.
TEST(GridCoupling, IsTheSameInAnyUnit) {
  const auto extinction_in = [](double unit) {
    std::vector<Vec3> centres = spiral(110);
    for (Vec3& centre : centres) centre *= unit;
    Case problem = spheres(60 * unit, gold, centres);
    problem.wavelengths = {test_wavelength * unit};
    return scatter(problem).front().cross_sections.extinction / (unit * unit);
  };
  EXPECT_NEAR(extinction_in(1e-9) / extinction_in(1), 1, 3e-4);
}

TEST(GridCoupling, IsLeftToTheTreeWhereTheArrayIsMostlyEmpty) {
  Case problem = spheres(60, gold, spiral(60));
  for (const Vec3& centre : spiral(60)) problem.atoms.push_back({0, centre + Vec3(60'000, 50'000, 0)});
  const auto stored = compressed<float>(assembled(problem), {});
  EXPECT_FALSE(stored.coupling.grid);
  EXPECT_FALSE(stored.coupling.levels.empty());
}

TEST(GridCoupling, HoldsNoMoreBlocksForMoreAtoms) {
  const auto entries_for = [](Index atoms) {
    return held_entries(Communicator::self(),
                        compressed<float>(assembled(spheres(100, gold, spiral(atoms))), {}).coupling.near);
  };
  EXPECT_LT(entries_for(2400), 1.5 * entries_for(300));
}

TEST(Metrics, AccountForTheWholeMatrixWithAGridAndASymmetry) {
  for (const Index side : {5, 11}) {
    const Model model = assembled(shaken_lattice(side, 300, 0, gold, {Ball{60}}));
    const auto stored = compressed<float>(model, {});
    ASSERT_EQ(stored.bases.symmetry.size(), 4);
    const Census census = census_of(Communicator::self(), model, stored);
    Census::Block total;
    for (const auto& [entries, held] : census.blocks) total = {total.entries + entries, total.held + held};
    EXPECT_EQ(total.entries, side * side * (side * side - 1) * model.unknowns_of(0) * model.unknowns_of(0));
    EXPECT_NEAR(total.held * sizeof(SingleComplex) / census.bytes, 1, 1e-9);
  }
}

// The reference is one rank's product. The seeded amplitudes light every sector.
TEST(ParallelCoupling, GridSymmetryAndPatchesAreTheSameOnAnyRanks) {
  const Case problem = shaken_lattice(11, 300, 0, 9, {Ball{100}});
  const Model model = assembled(problem);
  CompressOptions options{.tree = {}, .preconditioner = Preconditioner::recursive, .most_core_atoms = 20};
  const auto alone = compressed<float>(model, options);
  const Operator<float> shared = compress<float>(Communicator::world(), model, *alone.responses, options);
  ASSERT_TRUE(shared.coupling.grid);
  ASSERT_EQ(shared.bases.symmetry.size(), 4);
  ASSERT_EQ(shared.factor->patches.halves.patches(), 2);
  const System system = nested_system(Communicator::world(), model, *alone.responses, shared);
  EXPECT_LT(relative_error(joined(scattered_again(system), system.atoms),
                           joined(scattered_again(system_of(model, alone)), system.atoms)),
            2e-5);
  const Index iterations =
      solve(system, problem.incidences, solver_options(problem, model)).solution.convergence[0].iterations();
  EXPECT_NEAR(iterations, solved_with(problem, model, alone).convergence[0].iterations(), 1);
}

// Each part is off by at most half a unit, which is 1 / 32,000 of the largest.
TEST(RoundedMatrix, MultipliesAsTheMatrixDoesAtAnyScale) {
  for (const float scale : {1e-20F, 1.0F, 1e20F}) {
    const SingleMatrix a = scale * SingleMatrix::Random(37, 150);
    const RoundedMatrix rounded = RoundedMatrix::of(a);
    const ComplexMatrix x = ComplexMatrix::Random(150, 3), y = ComplexMatrix::Random(37, 1);
    EXPECT_LT(relative_error(rounded.times(x), a.cast<Complex>() * x), 3e-5);
    EXPECT_LT(relative_error(rounded.transposed_times(y), a.cast<Complex>().transpose() * y), 3e-5);
  }
  EXPECT_EQ(RoundedMatrix::of(SingleMatrix(0, 5)).transposed_times(ComplexMatrix(0, 2)), ComplexMatrix::Zero(5, 2));
}

// It acts on the right, so the solution is the same but for the residual.
TEST(RecursiveFactor, SavesIterationsInPatchesToo) {
  Case problem = shaken_lattice(12, 300, 8, 5.76, {Cylinder{80, 0, 400}, Cylinder{100, 0, 400}, Cylinder{90, 0, 400}});
  problem.solver.tolerance = 1e-5;
  const Model model = assembled(problem);
  CompressOptions options = compress_options(problem, model);
  options.most_core_atoms = 36;
  auto stored = compressed<float>(model, options);
  ASSERT_EQ(stored.factor->patches.halves.patches(), 4);
  const Found quick = solved_with(problem, model, stored);
  stored.factor.reset();
  const Found slow = solved_with(problem, model, stored);
  EXPECT_LT(3 * quick.convergence[0].iterations(), slow.convergence[0].iterations());
  EXPECT_LT(relative_error(quick.amplitudes, slow.amplitudes), 5e-4);
}

}  // namespace
}  // namespace metavie::test
