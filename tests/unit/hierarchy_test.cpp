#include <gtest/gtest.h>

#include "atoms/bodies/cell_body.hpp"
#include "atoms/bodies/round_body.hpp"
#include "galerkin/layered_box.hpp"
#include "galerkin/loop_star_basis.hpp"
#include "geometry/basis_size.hpp"
#include "geometry/built_in_mesh.hpp"
#include "support/scatter.hpp"
#include "support/simplex_meshes.hpp"

namespace metavie::test {
namespace {

/// v^H Z^-1 v for an oblique wave, on the functions up to an order. It depends on their span alone.
Complex work_up_to(const Body& body, Index order, const Tensor& inverse_susceptibility) {
  const Green green = *make_green(spheres(1, 2), test_wavelength);
  const Indices kept = up_to_order(body.orders(), order);
  const PlaneWave wave{(test_wavenumber * Vec3(2, 3, 6) / 7).cast<Complex>(), Vec3(3, -6, 2).cast<Complex>() / 7};
  const ComplexMatrix tested = body.tested({wave}, {})(kept, Eigen::all);
  const BlockDiagonal block = body.self_block(Communicator::self(), green, inverse_susceptibility, 1e-5);
  return (tested.adjoint() * lu_factor(block.part_on(kept)).solve(tested))(0, 0);
}

CellBody on_cells(const Mesh& mesh, Index order, bool is_charged) {
  return {mesh, std::make_shared<const Basis>(loop_star_basis(mesh, order, is_charged, {0, 1, 2})), test_wavenumber};
}

// The lower order's own basis is the reference. The limit is that of the integrals, and far below an order's change.
TEST(Hierarchy, ALowerOrderOnCellsIsAPartOfAHigherOne) {
  const Vec3 size(150, 100, 120);
  const Mesh bricks = built_in_mesh(Box{size}, {.steps = {{{0, 0.5}, {0}, {0}}}});
  for (const Mesh& mesh : {bricks, tetrahedral_box(size, 1), mixed_box(size)}) {
    for (const bool is_charged : {false, true}) {
      const Tensor material = ComplexVec3(0.2, is_charged ? 0.4 : 0.2, 0.2).asDiagonal();
      const CellBody higher = on_cells(mesh, 3, is_charged);
      for (const Index order : {1, 2})
        EXPECT_EQ(std::ssize(up_to_order(higher.orders(), order)), basis_size(mesh, order, is_charged));
      const Complex lower = work_up_to(on_cells(mesh, 2, is_charged), 2, material);
      EXPECT_LT(std::abs(work_up_to(higher, 2, material) / lower - 1.0), 3e-4) << mesh.size() << is_charged;
      EXPECT_GT(std::abs(work_up_to(higher, 3, material) / lower - 1.0), 2e-3) << mesh.size() << is_charged;
    }
  }
}

TEST(Hierarchy, ALowerOrderOfARoundBodyIsAPartOfAHigherOne) {
  const Tensor material = 0.1 * Tensor::Identity();
  for (const Solid& solid :
       {Solid(Ball{110}), Solid(Ball{110, 50}), Solid(Cylinder{90, 0, 250}), Solid(Cylinder{110, 40, 250})}) {
    const auto at_order = [&](Index order) { return RoundBody(RevolvedBody(solid, {{0}, {0, 0.5}}, order, 3)); };
    const Complex lower = work_up_to(at_order(2), 2, material);
    EXPECT_EQ(up_to_order(at_order(4).orders(), 2).size(), at_order(2).orders().size());
    EXPECT_LT(std::abs(work_up_to(at_order(4), 2, material) / lower - 1.0), 5e-4) << solid.index();
    EXPECT_GT(std::abs(work_up_to(at_order(4), 4, material) / lower - 1.0), 1.5e-3) << solid.index();
  }
}

// The count is the dimension of the divergence-free space of a tensor grid, with each interval's own degree.
TEST(Hierarchy, LaggingOrdersKeepTheWholeSpaceOfTheirDegrees) {
  const std::array<std::vector<double>, 3> steps{{{0, 0.1, 0.9}, {0, 0.2, 0.8}, {0, 0.1, 0.5, 0.9}}};
  const Mesh mesh = built_in_mesh(Box{Vec3(100, 40, 30)}, {.steps = steps});
  const Basis basis = loop_star_basis(mesh, 3, false, {0, 1, 2}, layered_lags(steps, 1));
  EXPECT_EQ(basis.mirrors.size(), 3U);
  EXPECT_LT(basis.size(), basis_size(mesh, 3, false));
  for (const Index order : {1, 2, 3})
    EXPECT_EQ(std::ssize(up_to_order(basis.orders, order)), lagging_basis_size(steps, 1, order));
}

}  // namespace
}  // namespace metavie::test
