#include <gtest/gtest.h>

#include <algorithm>
#include <bit>
#include <map>
#include <set>

#include "galerkin/loop_star_basis.hpp"
#include "geometry/basis_size.hpp"
#include "geometry/built_in_mesh.hpp"
#include "geometry/sphere_mesh.hpp"
#include "mesh-array/extruded_mesh.hpp"
#include "support/scatter.hpp"
#include "support/simplex_meshes.hpp"

namespace metavie::test {
namespace {

struct Topology {
  const char* name;
  Mesh mesh;
  Index handles;
  Index boundaries;
};

std::vector<Topology> topologies() {
  const auto square = [](double x) { return Outline{{x, 1}, {x + 1, 1}, {x + 1, 2}, {x, 2}}; };
  const Shape eight = make_shape(Polygon{{{0, 0}, {5, 0}, {5, 3}, {0, 3}}, {square(1), square(3)}, 1});
  const MeshRecipe two_steps{1, {0, 0.5}, false, {{{}, {}, {0, 0.5}}}, 1};
  return {{"ball", sphere_mesh({1}, two_steps), 0, 1},
          {"shell", sphere_mesh({1, 0.5}, two_steps), 0, 2},
          {"torus", built_in_mesh(Cylinder{1, 0.5, 1}, two_steps), 1, 1},
          {"double torus", extruded_mesh(std::get<Polygon>(eight.solid), two_steps), 2, 1}};
}

/// The vertices, edges and faces of a mesh of hexahedra, each with whether it lies on the boundary.
std::array<std::map<std::set<Index>, bool>, 3> parts_of(const Mesh& mesh) {
  std::map<std::set<Index>, int> cells_at_face;
  const auto corners_where = [](const Cell& cell, int mask, int bits) {
    std::set<Index> vertices;
    for (int corner = 0; corner < 8; ++corner) {
      if ((corner & mask) == bits) vertices.insert(cell.vertices()[corner]);
    }
    return vertices;
  };
  std::array<std::map<std::set<Index>, bool>, 3> parts;
  for (const bool is_counted : {false, true}) {
    for (const Cell& cell : mesh) {
      for (int face = 0; face < 6; ++face) {
        const int normal = 1 << face / 2, side = face % 2 * normal;
        const int cells = cells_at_face[corners_where(cell, normal, side)] += is_counted ? 0 : 1;
        for (int entry = 0; is_counted && entry < 64; ++entry) {
          const int mask = entry / 8 | normal, bits = (entry % 8 & mask & ~normal) | side;
          parts[3 - std::popcount(static_cast<unsigned>(mask))][corners_where(cell, mask, bits)] |= cells == 1;
        }
      }
    }
  }
  return parts;
}

// Loops are the curls of the inner edges' functions, less the gradients of the inner vertices and of each cavity's
// potential, plus one around each handle. Stars are the boundary's faces, less one for each of its components.
TEST(Topology, LoopsAndStarsFollowDeRham) {
  for (const auto& [name, mesh, handles, boundaries] : topologies()) {
    const auto parts = parts_of(mesh);
    const auto count = [&](int dimension, bool outer) {
      return std::ranges::count_if(parts[dimension], [&](const auto& part) { return part.second == outer; });
    };
    const Basis basis = loop_star_basis(mesh, 1);
    EXPECT_EQ(basis.loops, count(1, false) - count(0, false) - (boundaries - 1) + handles) << name;
    EXPECT_EQ(basis.stars, count(2, true) - boundaries) << name;
  }
}

// Gauss's theorem: the integral of w . grad f is that of all w's charges times f, if its normal part has no jump
// between cells. The quadrature is exact for this f on flat cells.
TEST(Topology, EveryTypeOfCellConforms) {
  for (const Mesh& mesh : {tetrahedral_box({1, 2, 1.5}, 2), mixed_box({1, 2, 1.5})}) {
    for (Index order = 1; order <= 3; ++order) {
      const Basis basis = loop_star_basis(mesh, order, true);
      EXPECT_EQ(basis.size(), basis_size(mesh, order, true));
      EXPECT_EQ(basis.loops + basis.stars, basis_size(mesh, order, false));
      BlockDiagonal blocks = BlockDiagonal::zero(basis.classes());
      add_mass(blocks, mesh, basis, Tensor::Identity());
      const ComplexMatrix mass = blocks.dense();
      EXPECT_EQ(truncated_qr(mass, 1e-11).rank(), basis.size());

      const auto power = static_cast<double>(order);
      const Vec3 slope(0.3, 0.2, -0.4);
      Matrix balance = Matrix::Zero(1, basis.size());
      for (const Panel& panel : map_sources(mesh, basis, 1).panels) {
        const Eigen::ArrayXd along = panel.nodes * slope;
        const Matrix values = panel.is_charge ? Matrix(-along.pow(power))
                                              : Matrix((power * along.pow(power - 1)).matrix() * slope.transpose());
        add_by_unknown(balance, panel.terms, Matrix(with_rows(values, 1) * panel.by_function()));
      }
      EXPECT_LT(balance.cwiseAbs().maxCoeff(), 1e-9) << "order " << order;
    }
  }
}

// The same block in hexahedra is the reference, and the two agree within their estimates and the accuracy.
TEST(Topology, EveryTypeOfCellScattersAlike) {
  const Vec3 size(150, 100, 120);
  Case problem = one_atom(Box{size}, {4, 0.4});
  const Judged hexahedra = judged(problem).front();
  problem.mesh.order = 4;
  for (const Mesh& mesh : {tetrahedral_box(size, 1), mixed_box(size)}) {
    const Array array{problem.shapes, {mesh}, problem.kinds, problem.atoms, nearest_gaps(problem)};
    const Judged seen = judged(problem, assemble(Communicator::self(), problem, array, test_wavelength)).front();
    EXPECT_LT(relative_error(seen.cross_sections, hexahedra.cross_sections),
              seen.error_estimate + hexahedra.error_estimate);
    EXPECT_LT(relative_error(seen.cross_sections, hexahedra.cross_sections), problem.accuracy);
  }
}

}  // namespace
}  // namespace metavie::test
