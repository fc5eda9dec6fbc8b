#include "atoms/common_offsets.hpp"

#include <map>
#include "atoms/bodies/orbit_points.hpp"
#include "atoms/modes/nested_modes.hpp"

namespace metavie {
namespace {

/// So many batches cost less than the rings' further points.
constexpr size_t most_batches = 6;

}  // namespace

PlacedPoints placed_points(const Model& model, const Indices& atoms, Points points, bool own_axes) {
  PlacedPoints placed{model.family_of_atom[atoms.front()], std::move(points), {}};
  for (const Index atom : atoms) {
    placed.poses.push_back(model.envelopes.atoms[atom]);
    if (own_axes) placed.poses.back().angle = model.array.atoms[atom].angle;
  }
  return placed;
}

CommonOffsets::CommonOffsets(const Model& model, const PlacedPoints& placed, double tolerance) : placed_(placed) {
  std::map<double, Indices> by_angle;
  for (Index i = 0; i < std::ssize(placed.poses); ++i) by_angle[placed.poses[i].angle].push_back(i);
  if (by_angle.size() > most_batches &&
      !is_quasi_static(model.green->wavenumber(), model.families[placed.family].envelope())) {
    fit_rings(model, tolerance);
  } else {
    for (auto& [angle, members] : by_angle)
      batches_.push_back({std::move(members), {}, place(placed.points, {0, Vec3::Zero(), angle})});
  }
  for (Batch& batch : batches_) {
    batch.positions.resize(std::ssize(batch.members), 3);
    for (Index i = 0; i < batch.positions.rows(); ++i) batch.positions.row(i) = placed.poses[batch.members[i]].position;
  }
}

void CommonOffsets::fit_rings(const Model& model, double tolerance) {
  const Family& family = model.families[placed_.family];
  const Shape envelope = family.envelope(), around = swept(envelope);
  const Eigen::RowVector3d base(0, 0, envelope.low.z());
  const Green green = family.envelope_medium(*model.green).seen_from(base.z());
  const double distance = near_zone * envelope.radius;
  const std::vector<Probes> seeds = probes_around(green, around, distance, tolerance);
  const double lateral = widest_wavenumber(seeds);
  const OrbitPoints rings = orbit_points(green, around, {distance, distance},
                                         harmonics_seen(lateral, around.high.x(), distance, tolerance), tolerance);
  // An odd number of them has no harmonic that a turn would lose.
  azimuths_ = rings.symmetry.images() | 1;
  const Symmetry turns = Symmetry::of_turns(0, azimuths_);
  const Points offsets = turns.orbits(rings.seeds);
  const std::vector<Probes> probes = all_images(seeds, turns);
  const Matrix of_rings = potentials_by_host(probes, offsets),
               of_points = potentials_by_host(probes, placed_.points.rowwise() - base);
  const Svd found = svd(of_rings.topRows(of_rings.rows() - 1));
  const double damping = 0.03 * tolerance * found.values[0];
  const Vector factors = found.values.array() / (found.values.array().square() + damping * damping);
  onto_rings_ = found.v * factors.asDiagonal() * (found.u.transpose() * of_points.topRows(found.u.rows()));
  batches_.push_back({indices_of({0, std::ssize(placed_.poses)}), {}, offsets.rowwise() + base});
}

ComplexMatrix CommonOffsets::turned(const ComplexMatrix& values, double angle) const {
  const auto count = static_cast<double>(azimuths_);
  Vector kernel = Vector::Constant(azimuths_, 1 / count);
  for (Index steps = 0; steps < azimuths_; ++steps) {
    for (int m = 1; 2 * m < azimuths_; ++m)
      kernel[steps] += 2 / count * std::cos(m * (2 * pi * static_cast<double>(steps) / count - angle));
  }
  const ComplexMatrix shift = ComplexMatrix::NullaryExpr(
      azimuths_, azimuths_, [&](Index from, Index to) { return kernel[(to - from + azimuths_) % azimuths_]; });
  ComplexMatrix result(values.rows(), values.cols());
  const Index seeds = values.rows() / azimuths_;
  for (Index j = 0; j < values.cols(); ++j)
    ComplexMatrix::Map(&result(0, j), seeds, azimuths_).noalias() =
        ComplexMatrix::Map(&values(0, j), seeds, azimuths_) * shift;
  return result;
}

ComplexMatrix CommonOffsets::onto_offsets(Index member, const ComplexMatrix& strengths) const {
  return onto_rings_.size() == 0 ? strengths : turned(real_times(onto_rings_, strengths), placed_.poses[member].angle);
}

ComplexMatrix CommonOffsets::onto_points(Index member, const ComplexMatrix& fields) const {
  if (onto_rings_.size() == 0) return fields;
  return real_times(onto_rings_.transpose(), turned(fields, -placed_.poses[member].angle));
}

void turn_vectors(Eigen::Ref<ComplexMatrix> columns, Index points, double angle) {
  if (angle == 0) return;
  const ComplexMatrix x = columns.topRows(points), y = columns.middleRows(points, points);
  columns.topRows(points) = std::cos(angle) * x - std::sin(angle) * y;
  columns.middleRows(points, points) = std::sin(angle) * x + std::cos(angle) * y;
}

}  // namespace metavie
