#include "operator/skeleton.hpp"

#include <algorithm>
#include <cmath>

#include "geometry/offset_surface.hpp"
#include "physics/galerkin.hpp"
#include "physics/near_fields.hpp"
#include "physics/surface_waves.hpp"
#include "physics/waves.hpp"

namespace metavie {
namespace {

/// More would make the fit's QR take many seconds.
constexpr Index most_skeleton_proxies = 1150;

/// The middles of even steps of about `spacing` along each axis of a panel.
Points spaced_points(const Cell& cell, int face, double spacing) {
  TensorRule rule = gauss_panel(face, 1);
  const std::array<Points, 3> tangents = cell.tangents(rule);
  for (int axis = 0; axis < 3; ++axis) {
    if (face != whole_cell && axis == face / 2) continue;
    const double steps = std::ceil(tangents[axis].norm() / spacing);
    rule[axis].nodes.setLinSpaced(static_cast<Index>(steps), 0.5 / steps, 1 - 0.5 / steps);
  }
  return cell.map(rule);
}

/// Points on the surface, which can stand for any source within, and a few inside for the cavity's resonances.
Points skeleton_candidates(const Shape& shape, const SourceMap& atom, Index on_surface) {
  const double surface_step = std::sqrt(shape.area / static_cast<double>(on_surface));
  const double volume_step = std::cbrt(shape.volume / 40);
  std::vector<Vec3> surface, inside;
  for (const Panel& panel : atom.panels) {
    const bool is_face = panel.face != whole_cell;
    if (panel.is_charge != is_face) continue;
    const Points points = spaced_points(atom.mesh[panel.cell], panel.face, is_face ? surface_step : volume_step);
    for (const auto& point : points.rowwise()) (is_face ? surface : inside).emplace_back(point);
  }
  const size_t stride = inside.size() / 80 + 1;
  for (size_t i = 0; i < inside.size(); i += stride) surface.push_back(inside[i]);
  return as_points(surface);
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

/// The integrals of smooth functions, which `values_at` gives as rows, against the four components of each function.
Matrix moments_of(const SourceMap& functions, const std::function<Matrix(const Points&)>& values_at) {
  Matrix moments;
  for (const Panel& panel : functions.panels) {
    const Matrix own = values_at(panel.nodes) * panel.strengths;
    const Index rows = own.rows();
    if (rows == 0) return Matrix(0, source_components * functions.unknowns);
    if (moments.size() == 0) moments.setZero(source_components * rows, functions.unknowns);
    const Range components = panel.components();
    add_by_unknown(moments.middleRows(components.begin * rows, components.size() * rows), panel.terms,
                   with_rows(own, components.size() * rows));
  }
  return with_rows(moments, moments.rows() / source_components);
}

/// Gives each function of a small atom its true monopole moments. A fit is right only to its tolerance, and a small
/// conductor's eddy currents are so large that this much of them would outshine its dipole.
void keep_monopoles(Skeleton& skeleton, const SourceMap& functions, const Vec3& centre, double wavenumber) {
  const auto monopole = [&](const Points& points) -> Matrix {
    return 4 * pi / wavenumber * spherical_waves(wavenumber, distances(centre.transpose(), points)).im;
  };
  const Matrix missing = moments_of(functions, monopole) - monopole(skeleton.points) * skeleton.strengths;
  skeleton.strengths.rowwise() += missing.row(0) / static_cast<double>(skeleton.points.rows());
}

}  // namespace

bool skeleton_can_reach(const Shape& shape, double gap, double tolerance) {
  return points_needed(shape, gap, tolerance) < 1.3 * most_skeleton_proxies;
}

Skeleton fit_skeleton(const Green& green, const Shape& shape, const SourceMap& functions, const Vector& importance,
                      double distance, double tolerance) {
  const Index degree = std::max(near_degree(shape, distance, tolerance, most_skeleton_proxies),
                                radiating_degree(green.wavenumber() * shape.radius, tolerance));
  const Points proxies = points_around(shape, distance, degree);
  const Points candidates = skeleton_candidates(shape, functions, 2 * proxies.rows());

  // The direct wave on a closed surface fixes all that comes in from beyond it, and so the reflected waves too.
  const auto on_surface_waves = [&](const Points& points) {
    return surface_potentials(green, shape, distance, points);
  };
  const PivotedQr<double> qr =
      truncated_qr(one_above_other(stacked_kernels(green.direct(), proxies, candidates), on_surface_waves(candidates)),
                   tolerance / 3);
  const Matrix wanted = one_above_other(potentials_of(green.wavenumber(), proxies, functions, tolerance / 10),
                                        moments_of(functions, on_surface_waves));
  const Vector weights = importance.transpose().replicate(source_components, 1).reshaped();
  const Index count = columns_needed(qr.q, wanted * weights.asDiagonal(), tolerance);
  Skeleton skeleton{candidates(Indices(qr.pivots.begin(), qr.pivots.begin() + count), Eigen::all),
                    solve_upper(qr.r, qr.q.leftCols(count).transpose() * wanted)};
  if (green.wavenumber() * shape.radius < 0.1) keep_monopoles(skeleton, functions, shape.centre, green.wavenumber());
  return skeleton;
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
  return contract_kernels({test.strengths}, green.mixings(), green.kernels(test.points, source.points),
                          {source.strengths})
      .joined();
}

}  // namespace metavie
