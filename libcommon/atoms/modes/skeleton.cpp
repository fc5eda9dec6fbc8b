#include "atoms/modes/skeleton.hpp"

#include <algorithm>
#include <cmath>

#include "atoms/bodies/cell_body.hpp"
#include "atoms/bodies/orbit_points.hpp"
#include "atoms/bodies/surface_waves.hpp"
#include "atoms/modes/by_host.hpp"
#include "galerkin/interaction.hpp"
#include "galerkin/near_fields.hpp"
#include "geometry/offset_surface.hpp"
#include "media/waves.hpp"

namespace metavie {
namespace {

/// More would make the fit's QR take many seconds.
constexpr Index most_skeleton_proxies = 1150;
/// For a tolerance so tight that even a wide gap takes more.
constexpr Index most_proxies_at_all = 3000;
/// In each part between mirrors. With fewer, the seams would leave them uneven.
constexpr Index fewest_mirrored_proxies = 60;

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

/// Points on the surface, which can stand for any source within, and a few inside for the cavity's resonances. A
/// lossy host takes more inside, as the real and the imaginary part of a wave differ there.
Points skeleton_candidates(const MeshedShape& body, Index on_surface, const Green& green) {
  const Index within = green.has_lossy_host() ? on_surface / 4 + 40 : 40;
  const double surface_step = std::sqrt(body.shape.area / static_cast<double>(on_surface));
  const double volume_step = std::cbrt(body.shape.volume / static_cast<double>(within));
  std::vector<Vec3> surface, inside;
  const auto append = [](std::vector<Vec3>& list, const Points& points) {
    for (const auto& point : points.rowwise()) list.emplace_back(point);
  };
  for (size_t c = 0; c < body.mesh.size(); ++c) {
    const size_t first = surface.size();
    append(inside, spaced_points(body.mesh[c], whole_cell, volume_step));
    for (const Index face : body.basis.cells[c].boundary_faces)
      append(surface, spaced_points(body.mesh[c], static_cast<int>(face), surface_step));
    keep_off_faces(std::span(surface).subspan(first), body.shape, green.faces().range(layer_of(green, body.mesh[c])));
  }
  const size_t stride = inside.size() / (2 * within) + 1;
  for (size_t i = 0; i < inside.size(); i += stride) surface.push_back(inside[i]);
  return as_points(surface);
}

/// `values` has a column for each component of each function.
Matrix weighted(const Matrix& values, const Vector& importance) {
  return values * Vector(importance.transpose().replicate(source_components, 1).reshaped()).asDiagonal();
}

/// The fewest leading rows that leave less than `tolerance` of the whole, of which a squared norm is `lost` already.
Index rows_needed(const Matrix& along, double lost, double tolerance) {
  const double allowance = tolerance * tolerance * (along.squaredNorm() + lost);
  const Vector squares = along.rowwise().squaredNorm();
  Index count = along.rows();
  for (; count > 1; --count) {
    lost += squares[count - 1];
    if (lost > allowance) break;
  }
  return count;
}

void restore_monopoles(Skeleton& skeleton, const Matrix& of_points, const Matrix& wanted) {
  const Matrix missing = wanted - of_points * skeleton.strengths;
  skeleton.strengths.rowwise() += missing.row(0) / of_points.sum();
}

/// From the real and then the imaginary potentials at some points, those at the points and all their images.
Matrix with_images(Matrix potentials, const Indices& mirrors, const Indices& parities) {
  for (size_t m = 0; m < mirrors.size(); ++m) {
    const Index n = potentials.rows() / 2;
    Matrix doubled(4 * n, potentials.cols());
    for (Index j = 0; j < potentials.cols(); ++j) {
      const bool is_odd = ((parities[j / source_components] >> m & 1) != 0) != (j % source_components == mirrors[m]);
      const auto re = potentials.col(j).head(n), im = potentials.col(j).tail(n);
      const double sign = is_odd ? -1 : 1;
      doubled.col(j) << re, sign * re, im, sign * im;
    }
    potentials = std::move(doubled);
  }
  return potentials;
}

}  // namespace

bool skeleton_can_reach(const Shape& shape, double gap, double tolerance) {
  return gap > 0 && points_needed(shape, gap, tolerance) < 1.3 * most_skeleton_proxies;
}

SkeletonFit::SkeletonFit(Green green, const MeshedShape& body, double distance, double tolerance)
    : green_(std::move(green)), shape_(body.shape), distance_(distance), tolerance_(tolerance) {
  const auto most = std::clamp(static_cast<Index>(points_needed(shape_, distance, tolerance) / 1.5),
                               most_skeleton_proxies, most_proxies_at_all);
  const Index degree = std::max(near_degree(shape_, distance, tolerance, most),
                                radiating_degree(green_.host_wavenumber() * shape_.radius, tolerance));
  proxies_ = points_around(shape_, distance, degree);
  candidates_ = skeleton_candidates(body, 2 * proxies_.rows(), green_);
  if (proxies_.rows() < fewest_mirrored_proxies << body.basis.mirrors.size()) return;
  mirrors_ = body.basis.mirrors;
  proxies_ = above_mirrors(shape_, mirrors_, proxies_);
  for (const Index axis : mirrors_) {
    Points images = proxies_;
    images.col(axis) = 2 * shape_.centre[axis] - images.col(axis).array();
    proxies_ = one_above_other(proxies_, images);
  }
}

Matrix SkeletonFit::monopoles(const Points& points) const {
  const double k = green_.host_wavenumber();
  return 4 * pi / k * spherical_waves(k, distances(shape_.centre.transpose(), points)).im;
}

Matrix SkeletonFit::potentials(const SourceMap& functions, const Indices& parities) const {
  const Matrix all = rows_by_host(green_, functions, [&](const Green& own, const SourceMap& some) {
    const Matrix first_part = potentials_of(
        own.direct().wavenumber(), proxies_.topRows(proxies_.rows() >> mirrors_.size()), some, tolerance_ / 10);
    return one_above_other(with_images(first_part, mirrors_, parities), moments_of(some, [&](const Points& points) {
                             return surface_potentials(own, shape_, distance_, points);
                           }));
  });
  return is_small()
             ? one_above_other(all, moments_of(functions, [&](const Points& points) { return monopoles(points); }))
             : all;
}

// The direct wave on a closed surface fixes all that comes in from beyond it, and so the reflected waves too.
Skeleton SkeletonFit::of(const Matrix& potentials, const Vector& importance) const {
  const auto seen = [&](const Green& own, const Points& points) {
    return one_above_other(own.direct().waves(proxies_, points).stacked(),
                           surface_potentials(own, shape_, distance_, points));
  };
  const PivotedQr<double> qr = truncated_qr(rows_by_host(green_, candidates_, seen), tolerance_ / 3);
  const Matrix along = qr.q.transpose() * potentials.topRows(qr.q.rows());
  const double lost = weighted(potentials.topRows(qr.q.rows()) - qr.q * along, importance).squaredNorm();
  const Index count = rows_needed(weighted(along, importance), lost, tolerance_);
  Skeleton skeleton{candidates_(Indices(qr.pivots.begin(), qr.pivots.begin() + count), Eigen::all),
                    solve_upper(qr.r, along.topRows(count))};
  if (is_small()) restore_monopoles(skeleton, monopoles(skeleton.points), potentials.bottomRows(1));
  return skeleton;
}

Skeleton on_fewer_points(const Skeleton& skeleton, const Matrix& potentials, const Vector& importance, double tolerance,
                         bool keeps_monopoles) {
  const PivotedQr<double> qr = truncated_qr(Matrix(potentials.topRows(potentials.rows() - 1)), tolerance / 10);
  const Matrix along = qr.unpivoted_r() * skeleton.strengths;
  const Indices kept(qr.pivots.begin(), qr.pivots.begin() + rows_needed(weighted(along, importance), 0, tolerance));
  Skeleton fewer{skeleton.points(kept, Eigen::all), solve_upper(qr.r, along.topRows(std::ssize(kept)))};
  if (keeps_monopoles) {
    restore_monopoles(fewer, potentials.bottomRows(1)(Eigen::all, kept), potentials.bottomRows(1) * skeleton.strengths);
  }
  return fewer;
}

Skeleton combine(const Skeleton& skeleton, const Matrix& coefficients) {
  return {skeleton.points, with_rows(Matrix(skeleton.by_function() * coefficients), skeleton.points.rows())};
}

Matrix point_factor(double wavenumber, const Shape& shape, double distance, const Points& points) {
  const Points proxies = points_around(shape, distance, degree_for_count(shape, distance, points.rows() + 20));
  return triangular_factor(spherical_waves(wavenumber, distances(proxies, points)).stacked());
}

Skeleton thinned(const Skeleton& skeleton, const Matrix& r, double tolerance) {
  const Matrix along = r * skeleton.strengths;
  const Index count = rows_needed(along, 0, tolerance);
  return {skeleton.points.topRows(count), solve_upper(r, along.topRows(count))};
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

ComplexMatrix skeleton_interaction(const Medium& medium, const Skeleton& test, const Skeleton& source) {
  constexpr Index most_points = 400;  // Of a large skeleton, the kernels are taken in strips.
  if (test.points.rows() <= most_points) {
    return contract_kernels({test.strengths}, medium.mixings(), medium.kernels(test.points, source.points),
                            {source.strengths})
        .joined();
  }
  ComplexMatrix sum = ComplexMatrix::Zero(test.functions(), source.functions());
  for (const Range some : batches_of(test.points.rows(), most_points)) {
    sum += skeleton_interaction(
        medium, {test.points.middleRows(some.begin, some.size()), test.strengths.middleRows(some.begin, some.size())},
        source);
  }
  return sum;
}

}  // namespace metavie
