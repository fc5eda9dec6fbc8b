#include <gtest/gtest.h>

#include <algorithm>

#include "mesh-array/mesh_array.hpp"
#include "paper/census.hpp"
#include "paper/cross_approximation.hpp"
#include "paper/grid.hpp"
#include "paper/raw_blocks.hpp"
#include "paper/reference.hpp"
#include "platform/balance.hpp"
#include "support/scatter.hpp"

namespace metavie::test {
namespace {

Case coarse_spiral(Index count) {
  Case problem = spheres(100, gold, spiral(count));
  problem.mesh = {2, 1};
  problem.accuracy = 1e-4;  // For the dense blocks' quadrature.
  problem.solver.tolerance = 1e-10;
  return problem;
}

// The paper's table of mesh data, for one sphere.
TEST(PaperMesh, HasThePapersCounts) {
  Case problem = spheres(100, gold);
  problem.mesh = {1, {}, true};
  const Mesh mesh = mesh_array(problem).cells.meshes.front();
  Index last_vertex = 0;
  for (const Cell& cell : mesh) {
    last_vertex = std::max(last_vertex, std::ranges::max(cell.vertices()));
    EXPECT_EQ(cell.nodes().rows(), 8);
  }
  EXPECT_EQ(std::pair(last_vertex + 1, std::ssize(mesh)), std::pair(321L, 256L));
}

TEST(PaperGrid, CoversEveryPairOnce) {
  Case problem = spheres(100, gold, spiral(150));
  problem.mesh = {1, 1};
  const PaperGrid grid = paper_grid(assembled_by_kind(problem));
  MatrixOf<Index> times = MatrixOf<Index>::Identity(150, 150);
  Index at_root = 0;
  for (const BlockShape& block : with_mirrors(grid.blocks)) {
    times.block(block.targets.begin, block.sources.begin, block.targets.size(), block.sources.size()).array() += 1;
    at_root += static_cast<Index>(block.level == 1);
    EXPECT_TRUE(block.level > 0 || block.targets.size() * block.sources.size() == 1);
  }
  EXPECT_TRUE((times.array() == 1).all());
  EXPECT_EQ(at_root, 32);  // Of 81 pairs of boxes on a 3 x 3 grid, 49 share a node.
}

// By hand: 7 to rank 0, 5 and 4 to rank 1, then 3 to rank 0 (load 7), then 2 to rank 1 (load 9).
TEST(GreedyRule, GivesTheHeaviestToTheLeastLoaded) {
  EXPECT_EQ(least_loaded_owners({3, 7, 2, 4, 5}, 2), (Indices{0, 0, 1, 1, 1}));
}

TEST(CrossApproximation, MeetsItsToleranceAndFindsAnExactRank) {
  std::srand(5);
  const ComplexMatrix low = ComplexMatrix::Random(40, 6) * ComplexMatrix::Random(6, 30);
  EXPECT_EQ(cross_approximation(low, 1e-12).left.cols(), 6);
  EXPECT_EQ(cross_approximation(ComplexMatrix::Zero(3, 4), 1e-3).left.cols(), 0);
  const ComplexMatrix smooth =
      Green(5, 1).kernels(Points::Random(60, 3), Points::Random(50, 3).array() + 4)[0].joined();
  for (const double tolerance : {1e-2, 1e-6}) {
    const auto [left, right] = cross_approximation(smooth, tolerance);
    EXPECT_LE(relative_error(left * right.transpose(), smooth), tolerance);
    EXPECT_LT(left.cols(), 45);
  }
}

// The dense scheme's blocks are plain Galerkin integrals, and share no skeleton with these.
TEST(Pairwise, ApproachesDenseAsTheToleranceFalls) {
  const Case problem = coarse_spiral(14);
  const Model model = assembled_by_kind(problem);
  const ComplexMatrix dense = by_atom(problem, model, solved(problem, model, {Scheme::none, 0, {}}));
  for (const Factorization factorization : {Factorization::qr, Factorization::cross}) {
    for (const double tolerance : {1e-2, 1e-4}) {
      const auto stored = pairwise(model, {Scheme::pairwise, tolerance, {}, factorization});
      EXPECT_LT(relative_error(by_atom(problem, model, solved_with(problem, model, stored)), dense), stored.bases.error)
          << tolerance;
    }
  }
}

// Two kinds, turned atoms, and one pair too close for skeletons. The raw blocks give Z itself, and the limit is the sum
// of the tolerances of compression and quadrature.
TEST(Pairwise, ProductsMatchTheRawBlocks) {
  Case problem = spheres(100, gold, {});
  problem.shapes.push_back(make_shape(Ball{60}));
  problem.kinds.push_back({1, 0});
  problem.atoms = {{0, {0, 0, 0}, 0.3}, {1, {175, 0, 0}, 1.1}, {0, {0, 290, 40}, 0}, {1, {-250, -900, 100}, 2}};
  problem.mesh = {2, 1};
  const Model model = assembled_by_kind(problem);
  const Indices first = model.unknown_offsets({0, 1, 2, 3});
  ComplexMatrix z(first.back(), first.back());
  for (Index atom = 0; atom < 4; ++atom) {
    const RawColumns raw = raw_columns(model, atom);
    z.middleCols(first[atom], raw.r.cols()) = raw.r - test_wavenumber * test_wavenumber * raw.l + raw.d;
  }
  std::srand(2);
  for (const Index most_formed : {Index{0}, z.size()}) {
    const auto stored = pairwise(model, {Scheme::pairwise, 1e-4, {}}, most_formed);
    Indices rows;
    for (const Index atom : stored.bases.order) {
      for (const Index row : indices_of({first[atom], first[atom + 1]})) rows.push_back(row);
    }
    const System system = system_of(model, stored);
    const ComplexMatrix x = ComplexMatrix::Random(z.rows(), 2), own = system.unknowns.self_product(x);
    EXPECT_LT(relative_error(system.product(x) - own, z(rows, rows) * x - own), 2e-4);
  }
}

TEST(SampledRange, MeetsItsToleranceWithOrthonormalColumns) {
  std::srand(6);
  const ComplexMatrix smooth =
      Green(5, 1).kernels(Points::Random(300, 3), Points::Random(250, 3).array() + 4)[0].joined();
  for (const double tolerance : {1e-2, 1e-5, 1e-10}) {
    const auto [left, right] = sampled_range(smooth, tolerance);
    EXPECT_LE(relative_error(left * right.transpose(), smooth), tolerance);
    EXPECT_LT(relative_error(left.adjoint() * left, ComplexMatrix::Identity(left.cols(), left.cols())), 1e-12);
  }
}

TEST(Metrics, SolutionErrorIsTheDistanceFromLu) {
  Case problem = coarse_spiral(5);
  for (Atom& atom : problem.atoms) atom.position *= 2;  // Tight skeletons are quicker across wide gaps.
  const Model model = assembled_by_kind(problem);
  const auto dense = compressed<double>(model, {Scheme::none, 0, {}});
  const Found exact{solve_by_lu(system_of(model, dense), dense, problem.incidences, 1e-10).solution, dense.responses};
  EXPECT_TRUE(exact.convergence.front().converged);

  const auto stored = pairwise(model, {Scheme::pairwise, 1e-2, {}});
  const System system = system_of(model, stored);
  const Found found = solved_with(problem, model, stored);
  const auto norm_of = [&](const ComplexMatrix& x) {
    return std::sqrt(model.body_of(0)->squared_norms(with_rows(x, model.unknowns_of(0)), Tensor::Identity()).sum());
  };
  const ComplexMatrix truth = by_atom(problem, model, exact);
  const double error = norm_of(by_atom(problem, model, found) - truth) / norm_of(truth);
  EXPECT_NEAR(Reference(system).solution_errors(problem.incidences, found)[0] / error, 1, 0.01);
}

TEST(Metrics, EverySchemeAccountsForTheWholeMatrix) {
  Case problem = spheres(100, gold, spiral(120));
  problem.mesh = {1, 1};
  const Model model = assembled_by_kind(problem);
  const auto check = [&](const auto& stored, size_t bytes_per_entry) {
    const Census census = census_of(Communicator::self(), model, stored);
    Census::Block total;
    for (const auto& [entries, held] : census.blocks) total = {total.entries + entries, total.held + held};
    EXPECT_EQ(total.entries, 120 * 119 * 17 * 17);
    EXPECT_NEAR(total.held * static_cast<double>(bytes_per_entry) / census.bytes, 1, 1e-9);
    EXPECT_EQ(census.loads(7).interactions.sum(), 120 * 119);
  };
  const auto nested = compressed<float>(model, {Scheme::nested, 1e-2, {2, 8}});
  ASSERT_FALSE(nested.coupling.levels.empty());
  check(nested, sizeof(std::complex<float>));
  check(pairwise(model, {Scheme::pairwise, 1e-2, {}}), sizeof(Complex));
}

}  // namespace
}  // namespace metavie::test
