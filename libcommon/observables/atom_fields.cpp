#include "observables/atom_fields.hpp"

#include <map>

#include "geometry/pose.hpp"
#include "platform/log.hpp"

namespace metavie {
namespace {

constexpr double fine_zone = 0.45;  ///< In radii.
/// Fitting that skeleton takes about as long as the quadrature of so many pairs of an atom and a point: of a family on
/// its unknowns, of one on orbit points, and of each further size.
constexpr double pairs_per_fit = 2000, pairs_per_orbit_fit = 200;
constexpr size_t pairs_per_size = 10;

/// All the points in the only host, and the others in sets whose tables fit in memory together.
std::vector<Indices> sets_by_depth(const Green& green, const Points& points) {
  std::vector<Indices> sets(1);
  std::map<double, Indices> by_depth;
  for (Index i = 0; i < points.rows(); ++i)
    (green.is_only_host(green.faces().layer_at(points(i, 2))) ? sets.front() : by_depth[points(i, 2)]).push_back(i);
  Index depths = 0;
  for (const auto& [z, members] : by_depth) {
    if (depths++ % green.most_depths() == 0) sets.emplace_back();
    sets.back().insert(sets.back().end(), members.begin(), members.end());
  }
  return sets;
}

/// The field of point sources, whose strengths have the rows that Green::fields() has as columns.
ComplexMatrix radiated_fields(const Green& green, const Points& targets, const Points& sources,
                              const ComplexMatrix& strengths) {
  ComplexMatrix fields(targets.rows(), field_components * strengths.cols());
  const SplitMatrix parts = split(strengths);
  for (const Range some : batches_of(targets.rows(), std::max<Index>(8, 4000 / sources.rows()))) {
    const SplitMatrix unit = green.fields(targets.middleRows(some.begin, some.size()), sources);
    const SplitMatrix sum{unit.re * parts.re - unit.im * parts.im, unit.re * parts.im + unit.im * parts.re};
    fields.middleRows(some.begin, some.size()) = with_rows(sum.joined(), some.size());
  }
  return fields;
}

Points in_own_axes(const Points& points, const Atom& atom) {
  return (points.rowwise() - atom.position.transpose()).lazyProduct(rotation_of(atom));
}

ComplexMatrix in_outer_axes(ComplexMatrix vectors, const Atom& atom) {
  for (Index c = 0; c < vectors.cols(); c += 3)
    vectors.middleCols<3>(c) = vectors.middleCols<3>(c).lazyProduct(rotation_of(atom).transpose()).eval();
  return vectors;
}

/// The same for sources in the axes of `pose`.
ComplexMatrix radiated_fields(const Green& green, const Points& targets, const Atom& pose, const Points& sources,
                              const ComplexMatrix& strengths) {
  return in_outer_axes(
      radiated_fields(green.seen_from(pose.position.z()), in_own_axes(targets, pose), sources, strengths), pose);
}

}  // namespace

ComplexMatrix FieldSums::total(const Communicator& world, ComplexMatrix incident) const {
  incident += scattered;
  world.sum_in_place(incident);
  const Index incidences = incident.cols() / field_components;
  std::vector<Complex> mine;
  for (const ComplexMatrix& field : inner_fields) mine.insert(mine.end(), field.data(), field.data() + field.size());
  const std::vector<Complex> values = world.all_gather(mine);
  const Complex* next = values.data();
  for (const Index point : world.all_gather(inner_points)) {
    for (Index w = 0; w < incidences; ++w, next += 3)
      incident.row(point).segment<3>(field_components * w) = ComplexVec3::Map(next);
  }
  return incident;
}

AtomFields::AtomFields(const Model& model, const Responses& responses, const Solution& solution,
                       const std::vector<Radiators>& radiators, Currents& currents, double tolerance)
    : model_(model),
      responses_(responses),
      solution_(solution),
      radiators_(radiators),
      currents_(currents),
      tolerance_(tolerance),
      fine_(model, fine_zone, 3 * tolerance),
      first_mode_(offsets_of(solution.modes)),
      members_(solution.atoms.size()) {
  for (const Radiators& alike : radiators) {
    for (Index i = 0; i < alike.size(); ++i) members_[alike.places[i]] = {&alike, i};
  }
}

bool AtomFields::is_far(Index atom, const Bounds& box, double distance) const {
  const Shape& envelope = model_.envelope_of(solution_.atoms[atom]);
  const Pose pose(model_.envelopes.atoms[solution_.atoms[atom]]);
  return pose.to_outer(Bounds(envelope.low, envelope.high)).exteriorDistance(box) >=
         std::max(distance, near_zone * envelope.radius);
}

ComplexMatrix AtomFields::of_far_atoms(const Indices& atoms, const Points& points, Index incidences) const {
  ComplexMatrix sum = ComplexMatrix::Zero(points.rows(), field_components * incidences);
  for (const Indices& set : sets_by_depth(*model_.green, points)) {
    const Points some = points(set, Eigen::all);
    for (const Index atom : atoms) {
      const auto [alike, i] = members_[atom];
      sum(set, Eigen::all) += radiated_fields(*model_.green, some, alike->points_of(i), alike->strengths_of(i));
    }
  }
  return sum;
}

Indices AtomFields::add_from_outside(FieldSums& sums, Index atom, const Points& points, const Indices& targets) const {
  const Index number = solution_.atoms[atom];
  const Response& response = responses_[model_.family_of_atom[number]];
  const auto take_beyond = [&](Indices& left, double distance) {
    const auto beyond = std::stable_partition(
        left.begin(), left.end(), [&](Index i) { return !is_beyond(model_, number, points.row(i), distance); });
    Indices taken(beyond, left.end());
    left.erase(beyond, left.end());
    return taken;
  };
  Indices left = targets;
  if (const Indices far = take_beyond(left, near_zone * model_.envelope_of(number).radius); !far.empty())
    sums.scattered(far, Eigen::all) += of_far_atoms({atom}, points(far, Eigen::all), solution_.amplitudes.cols());
  for (Index rung = response.radiators_rung - 1; rung >= 0 && members_[atom].first->from_modes; --rung) {
    const Reach& reach = response.reaches[rung];
    if (reach.modes > solution_.modes[atom] || reach.skeleton.points.rows() == 0) break;
    const Indices taken = take_beyond(left, reach.distance);
    if (taken.empty()) continue;
    ComplexMatrix amplitudes = solution_.amplitudes.middleRows(first_mode_[atom], reach.modes);
    response.turn(amplitudes, model_.turn_of(number));
    sums.scattered(taken, Eigen::all) +=
        radiated_fields(*model_.green, points(taken, Eigen::all), model_.envelopes.atoms[number], reach.skeleton.points,
                        real_times(reach.skeleton.by_function(), amplitudes));
  }
  return left;
}

std::set<FamilyId> AtomFields::families_worth_a_fit(const Communicator& world, const Points& points,
                                                    const std::vector<Indices>& near_targets) const {
  Matrix pairs = Matrix::Zero(model_.families.count(), 1);
  for (Index atom = 0; atom < count(); ++atom) {
    const Index number = solution_.atoms[atom];
    pairs(static_cast<Index>(model_.family_of_atom[number])) += static_cast<double>(
        std::ranges::count_if(near_targets[atom], [&](Index i) { return fine_.reach(number, points.row(i)); }));
  }
  world.sum_in_place(pairs);  // So the answer does not depend on the number of ranks.
  std::set<FamilyId> worth;
  for (const FamilyId id : model_.families.ids()) {
    const bool has_orbits = model_.families[id].carrier != Carrier::unknowns;
    if (pairs(static_cast<Index>(id)) >= (has_orbits ? pairs_per_orbit_fit : pairs_per_fit)) worth.insert(id);
  }
  return worth;
}

void AtomFields::add(const Communicator& world, FieldSums& sums, const Points& points, const TargetsOf& targets_of) {
  for (const Indices& set : sets_by_depth(*model_.green, points)) {
    std::vector<bool> is_in_set(points.rows());
    for (const Index i : set) is_in_set[i] = true;
    std::vector<Indices> near_targets(count());
    Indices near_atoms;
    Progress progress(world, "atoms' fields", count());
    for (Index atom = 0; atom < count() && !set.empty(); ++atom) {
      Indices targets = targets_of(atom);
      std::erase_if(targets, [&](Index i) { return !is_in_set[i]; });
      near_targets[atom] = add_from_outside(sums, atom, points, targets);
      if (!near_targets[atom].empty()) near_atoms.push_back(atom);
      progress.update(atom + 1);
    }
    const std::set<FamilyId> fitted = families_worth_a_fit(world, points, near_targets);
    Progress near_progress(world, "fields in and beside atoms", std::ssize(near_atoms));
    Index done = 0;
    currents_.for_each_portion(near_atoms, [&](const Currents::Portion& portion) {
      for (Index i = 0; i < std::ssize(portion.atoms); ++i) {
        add_from_currents(sums, portion.atoms[i], portion.of(i), points, near_targets[portion.places[i]],
                          fitted.contains(model_.family_of_atom[portion.atoms[i]]));
        near_progress.update(++done);
      }
    });
  }
}

void AtomFields::add_from_currents(FieldSums& sums, Index number, const ComplexMatrix& currents, const Points& points,
                                   const Indices& targets, bool uses_fit) {
  const Atom& atom = model_.array.atoms[number];
  const Family& family = model_.family_of(number);
  Indices middle, near;
  for (const Index i : targets) (uses_fit && fine_.reach(number, points.row(i)) ? middle : near).push_back(i);
  if (middle.size() < (family.anchors.count() > 1 ? pairs_per_size : 1)) {
    near = targets;
  } else {
    const Atom pose{atom.kind, model_.envelopes.atoms[number].position, atom.angle};
    const ComplexMatrix strengths = fine_.strengths(number, currents);
    sums.scattered(middle, Eigen::all) +=
        radiated_fields(*model_.green, points(middle, Eigen::all), pose, fine_.points(number), strengths);
  }
  if (near.empty()) return;

  if (latest_body_.first != atom.kind) latest_body_ = {atom.kind, model_.body_of(number)};
  const Body& body = *latest_body_.second;
  const Green green = model_.green->seen_from(atom.position.z());
  const Points own = in_own_axes(points(near, Eigen::all), atom);
  sums.scattered(near, Eigen::all) +=
      in_outer_axes(with_rows(body.fields_of(currents, green, own, tolerance_), own.rows()), atom);
  // Within an atom E = P / chi. In a metal, the sum of the incident and scattered fields would cancel and lose digits.
  const Shape& shape = model_.array.shape_of(atom);
  for (Index i = 0; i < own.rows(); ++i) {
    if (!family.hosts.contains(green.faces().layer_at(own(i, 2)))) continue;
    if (distance_to(shape, {}, own.row(i)) > 1e-3 * shape.radius) continue;
    const std::optional<ComplexMatrix> within = body.field_within(own.row(i), currents, family.inverse_susceptibility);
    if (!within) continue;
    sums.inner_points.push_back(near[i]);
    sums.inner_fields.emplace_back(rotation_of(atom).cast<Complex>() * *within);
  }
}

}  // namespace metavie
