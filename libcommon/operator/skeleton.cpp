#include "operator/skeleton.hpp"

#include <algorithm>
#include <cmath>

#include "physics/galerkin.hpp"
#include "physics/near_fields.hpp"
#include "physics/waves.hpp"

namespace metavie {
namespace {

/// Points on the surface, which can stand for any source within, and a few inside for the cavity's resonances.
Points skeleton_candidates(const SourceMap& atom, Index on_surface) {
  const auto faces = std::ranges::count_if(atom.panels, [](const Panel& panel) { return panel.face != whole_cell; });
  const auto per_edge = static_cast<Index>(std::ceil(std::sqrt(on_surface / faces + 1)));
  Points candidates(0, 3);
  for (const Panel& panel : atom.panels) {
    TensorRule rule = gauss_panel(panel.face, panel.face == whole_cell ? 2 : per_edge);
    for (Rule& axis : rule) {
      const double half_step = 0.5 / static_cast<double>(axis.nodes.size());
      if (axis.nodes.size() > 1) axis.nodes.setLinSpaced(half_step, 1 - half_step);
    }
    const Points more = atom.mesh[panel.cell].map(rule);
    candidates.conservativeResize(candidates.rows() + more.rows(), 3);
    candidates.bottomRows(more.rows()) = more;
  }
  return candidates;
}

/// The fewest leading columns of Q that leave less than `tolerance` of the weighted `wanted`.
Index columns_needed(const Matrix& q, const Matrix& wanted, double tolerance) {
  const Matrix along = q.transpose() * wanted;
  const double allowance = tolerance * tolerance * wanted.squaredNorm();
  double left = (wanted - q * along).squaredNorm();
  Index count = q.cols();
  for (; count > 1; --count) {
    left += along.row(count - 1).squaredNorm();
    if (left > allowance) break;
  }
  return count;
}

}  // namespace

bool skeleton_can_reach(const Shape& shape, double gap, double tolerance) {
  return -std::log(tolerance) < 38 * std::log1p(gap / shape.radius);
}

Skeleton fit_skeleton(const Green& green, const Shape& shape, const SourceMap& functions, const Vector& importance,
                      double distance, double tolerance) {
  constexpr Index most_near_degrees = 32;
  const auto near_degree = static_cast<Index>(std::ceil(-std::log(tolerance) / std::log1p(distance / shape.radius)));
  const Index degree = std::max(std::min(near_degree + 1, most_near_degrees),
                                radiating_degree(green.wavenumber() * shape.radius, tolerance));
  const Points proxies = points_around(shape, distance, degree);
  const Points candidates = skeleton_candidates(functions, 2 * proxies.rows());

  const PivotedQr<double> qr = truncated_qr(stacked_kernels(green, proxies, candidates), tolerance / 3);
  const Matrix wanted = potentials_of(green, proxies, functions, tolerance / 10);
  const Vector weights = importance.transpose().replicate(source_components, 1).reshaped();
  const Index count = columns_needed(qr.q, wanted * weights.asDiagonal(), tolerance);
  return {candidates(Indices(qr.pivots.begin(), qr.pivots.begin() + count), Eigen::all),
          solve_upper(qr.r, qr.q.leftCols(count).transpose() * wanted)};
}

Skeleton place(Skeleton skeleton, const Atom& atom) {
  skeleton.points = place(skeleton.points, atom);
  if (atom.angle == 0) return skeleton;
  const Eigen::Matrix3d turn = rotation_of(atom).transpose();
  for (Index f = 0; f < skeleton.functions(); ++f) skeleton.strengths.middleCols<3>(source_components * f) *= turn;
  return skeleton;
}

void share_skeleton(const Communicator& world, Skeleton& skeleton, int owner) {
  Matrix points = skeleton.points;
  world.broadcast(points, owner);
  skeleton.points = points;
  world.broadcast(skeleton.strengths, owner);
}

ComplexMatrix skeleton_interaction(const Green& green, const Skeleton& test, const Skeleton& source) {
  ComplexMatrix block = ComplexMatrix::Zero(test.functions(), source.functions());
  for (Index which = 0; which < green.kernel_count(); ++which) {
    const SplitMatrix kernel = green.kernel(which, test.points, source.points);
    block += contract_kernel(test.strengths, green.mixings()[which], kernel, source.strengths).joined();
  }
  return block;
}

}  // namespace metavie
