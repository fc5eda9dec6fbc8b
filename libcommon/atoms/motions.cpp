#include "atoms/motions.hpp"

#include "atoms/modes/by_host.hpp"
#include "galerkin/near_fields.hpp"
#include "geometry/offset_surface.hpp"

namespace metavie {
namespace {

constexpr Index turn_axis = 3;

/// Along the envelope's own axes, and then about its z.
Eigen::Vector4d envelope_motion(const Model& from, const Model& to, Index atom) {
  const Atom &before = from.envelopes.atoms[atom], &after = to.envelopes.atoms[atom];
  const double radius = from.envelope_of(atom).radius;
  Eigen::Vector4d motion;
  motion << rotation_of(before).transpose() * (after.position - before.position), after.angle - before.angle;
  // What is left of a lift that cancels a rise is rounding.
  return (motion.array().abs() > 1e-11 * Eigen::Array4d(radius, radius, radius, 1)).select(motion, 0);
}

/// The direct fields of a reach's modes, at this rank's share of some points all around.
class ModeFields {
 public:
  ModeFields(const Communicator& world, const Model& model, FamilyId id, const Response& response, const Reach& reach)
      : family_(model.families[id]),
        response_(response),
        reach_(reach),
        envelope_(family_.envelope()),
        green_(family_.envelope_medium(*model.green)),
        distance_(std::max(reach.distance, 0.02 * envelope_.radius)) {
    const Points all =
        points_around(envelope_, distance_, degree_for_count(envelope_, distance_, std::max<Index>(150, reach.modes)));
    const Range mine = world.share(all.rows());
    points_ = all.middleRows(mine.begin, mine.size());
    still_ = at({});
    gram_ = still_.transpose() * still_;
    world.sum_in_place(gram_);
    // Mixtures of modes that make next to no field must not take up the skeleton's error.
    gram_.diagonal().array() += 1e-9 * gram_.diagonal().maxCoeff();
  }

  /// Collective. The modes' change, for each unit of a motion, as the mixtures of modes that have the same field.
  [[nodiscard]] Matrix generator(const Communicator& world, Index axis) const {
    const double length = 0.01 * std::min(distance_, 1 / green_.host_wavenumber()),
                 step = axis == turn_axis ? length / envelope_.radius : length;
    const auto moved_by = [&](double amount) {
      return at(axis == turn_axis ? Atom{0, Vec3::Zero(), amount} : Atom{0, amount * Vec3::Unit(axis), 0});
    };
    Matrix slopes = still_.transpose() * (moved_by(step) - moved_by(-step)) / (2 * step);
    world.sum_in_place(slopes);
    const Matrix factor = cholesky_factor(gram_);
    const auto lower = factor.triangularView<Eigen::Lower>();
    return lower.transpose().solve(lower.solve(slopes));
  }

 private:
  /// Sources stay in the hosts that they have at rest, so the points move the other way in z.
  [[nodiscard]] Matrix at(Atom pose) const {
    constexpr double quadrature_tolerance = 1e-6;
    const Points points = points_.rowwise() - std::exchange(pose.position.z(), 0) * Eigen::RowVector3d::UnitZ();
    if (reach_.skeleton.points.rows() > 0) {
      const Skeleton placed = place(reach_.skeleton, pose);
      const auto seen = [&](const Green& own, const Points& sources) {
        return own.direct().fields(points, sources).stacked();
      };
      return rows_by_host(green_, placed.points, seen) * placed.by_function();
    }
    const SourceMap sources =
        map_sources(place(family_.cells(family_.anchors.node(0)), pose), *family_.basis, green_.wavenumber());
    return rows_by_host(green_, combine(sources, response_.currents.leftCols(reach_.modes)),
                        [&](const Green& own, const SourceMap& some) {
                          return fields_of(own.direct(), points, some, quadrature_tolerance).stacked();
                        });
  }

  const Family& family_;
  const Response& response_;
  const Reach& reach_;
  Shape envelope_;
  Green green_;
  double distance_;
  Points points_;
  Matrix still_;
  Matrix gram_;
};

}  // namespace

ModeMotions::Motion ModeMotions::motion_of(const Model& model, Index atom, Index axis) const {
  const Response& response = responses_[model.family_of_atom[atom]];
  return {model.family_of_atom[atom],
          std::min(response.radiators_rung, rung_of(response.reaches, model.envelopes.gaps[atom])), axis};
}

void ModeMotions::prepare(const Model& from, const Model& to) {
  std::map<std::pair<FamilyId, Index>, Indices> lacking;
  for (Index atom = 0; atom < from.atom_count(); ++atom) {
    const Eigen::Vector4d amounts = envelope_motion(from, to, atom);
    for (Index axis = 0; axis <= turn_axis; ++axis) {
      if (amounts[axis] == 0) continue;
      const Motion motion = motion_of(from, atom, axis);
      if (generators_.try_emplace(motion).second) lacking[{std::get<0>(motion), std::get<1>(motion)}].push_back(axis);
    }
  }
  for (const auto& [reach, axes] : lacking) {
    const Response& response = responses_[reach.first];
    const ModeFields fields(world_, from, reach.first, response, response.reaches[reach.second]);
    for (const Index axis : axes) generators_[{reach.first, reach.second, axis}] = fields.generator(world_, axis);
  }
}

void ModeMotions::move(const Model& from, const Model& to, Index atom, Eigen::Ref<ComplexMatrix> fields) const {
  const Eigen::Vector4d amounts = envelope_motion(from, to, atom);
  if (amounts.isZero(0) && from.turn_of(atom) == to.turn_of(atom)) return;
  const Response& response = responses_[from.family_of_atom[atom]];
  response.turn(fields, from.turn_of(atom));
  const ComplexMatrix still = fields;
  for (Index axis = 0; axis <= turn_axis; ++axis) {
    if (amounts[axis] != 0)
      fields += amounts[axis] * real_times(generators_.at(motion_of(from, atom, axis)).transpose(), still);
  }
  response.turn(fields, -to.turn_of(atom));
}

}  // namespace metavie
