#include "atoms/right_sides.hpp"

#include <algorithm>
#include <utility>
#include "atoms/common_offsets.hpp"
#include "geometry/pose.hpp"
#include "media/dipole.hpp"
#include "media/green.hpp"
#include "media/wave_planes.hpp"

namespace metavie {
namespace {

/// A lone atom with more would spend longer on its LU, again in each tool, than its last digits are worth.
constexpr Index most_lone_unknowns = 5000;

/// By reciprocity, a source is tested by the field that it makes at the dipole. `fields_at` gives those of some sources
/// in the axes of `pose`.
template <class FieldsAt>
ComplexVector tested_by_dipole(const Model& model, const Incidence& dipole, const Atom& pose,
                               const FieldsAt& fields_at) {
  const Green green = model.green->seen_from(pose.position.z());
  const ComplexVec3 moment = rotation_of(pose).transpose() * dipole_current(green, dipole) / green.wavenumber();
  const ComplexMatrix fields = fields_at(green, Points(Pose(pose).to_own(dipole.position).transpose()));
  return fields.topRows<3>().transpose() * moment;
}

/// What unit strengths at the points, in their own axes, receive of one incidence: a column for each atom.
ComplexMatrix received(const Model& model, const PlacedPoints& placed, const CommonOffsets& common,
                       const IncidentField& incident, Index w) {
  const Index count = placed.points.rows();
  ComplexMatrix fields = ComplexMatrix::Zero(source_components * count, std::ssize(placed.poses));
  if (incident.incidences()[w].source == Source::dipole) {
    for (Index i = 0; i < fields.cols(); ++i) {
      fields.col(i) = tested_by_dipole(
          model, incident.incidences()[w], placed.poses[i],
          [&](const Green& green, const Points& target) { return green.fields(target, placed.points).joined(); });
    }
    return fields;
  }
  for (const auto& [members, positions, offsets] : common.batches()) {
    ComplexMatrix around = ComplexMatrix::Zero(3 * offsets.rows(), positions.rows());
    for (const auto& [host, rows] : model.green->by_host(offsets, positions(0, 2))) {
      for (const PlaneWaveSum& sum : incident.waves_in(host, w))
        around(in_each_component(rows, offsets.rows(), 3), Eigen::all) +=
            sum_around(sum, positions, offsets(rows, Eigen::all), incident.tolerance()).transpose();
    }
    for (Index i = 0; i < around.cols(); ++i) {
      fields.col(members[i]).head(3 * count) =
          common.onto_points(members[i], around.col(i).reshaped(offsets.rows(), 3)).reshaped();
      turn_vectors(fields.col(members[i]), count, -placed.poses[members[i]].angle);
    }
  }
  return fields / model.green->wavenumber();
}

bool has_source(const IncidentField& incident, Source source) {
  return std::ranges::count(incident.incidences(), source, &Incidence::source) > 0;
}

/// The rows of v of some atoms.
struct TestedRows {
  const Indices& atoms;
  Indices first;
  ComplexMatrix all;

  [[nodiscard]] auto of(Index place) { return all.middleRows(first[place], first[place + 1] - first[place]); }
};

/// Of one family, on its function sources.
void add_beams_and_far_dipoles(const Model& model, TestedRows& rows, const Indices& places,
                               const IncidentField& incident, FunctionSources& sources) {
  const Indices atoms = picked(rows.atoms, places);
  const PlacedPoints placed = placed_points(model, atoms, sources.points(atoms.front()), true);
  const CommonOffsets common(model, placed, incident.tolerance());
  Indices used;
  std::vector<ComplexMatrix> fields;
  for (Index w = 0; w < incident.count(); ++w) {
    if (incident.incidences()[w].source == Source::plane_wave) continue;
    used.push_back(w);
    fields.push_back(received(model, placed, common, incident, w));
  }
  ComplexMatrix own(fields.front().rows(), std::ssize(used));
  for (Index i = 0; i < std::ssize(atoms); ++i) {
    for (Index j = 0; j < own.cols(); ++j) own.col(j) = fields[j].col(i);
    rows.of(places[i])(Eigen::all, used) = sources.tested(atoms[i], own);
  }
}

/// Of one kind, on its body. It is tested once for each angle, and an atom then needs only phases.
void add_plane_waves_and_near_dipoles(const Model& model, TestedRows& rows, Indices places,
                                      const IncidentField& incident, const FunctionSources& sources) {
  const auto atom_at = [&](Index place) -> const Atom& { return model.array.atoms[rows.atoms[place]]; };
  std::ranges::stable_sort(places, {}, [&](Index place) { return atom_at(place).angle; });
  const std::unique_ptr<Body> body = model.body_of(rows.atoms[places.front()]);
  const Indices hosts = indices_of(model.family_of(rows.atoms[places.front()]).hosts);
  const Green own_green = model.green->seen_from(atom_at(places.front()).position.z());
  std::optional<double> angle;
  std::map<Index, ComplexMatrix> tested;
  for (const Index place : places) {
    const Atom& atom = atom_at(place);
    if (std::exchange(angle, atom.angle) != atom.angle && has_source(incident, Source::plane_wave)) {
      const Tensor back = rotation_of(atom).transpose().cast<Complex>();
      for (const Index host : hosts) {
        std::vector<PlaneWave> waves;
        for (const PlaneWave& wave : incident.plane_waves(host))
          waves.push_back({back * wave.wavevector, back * wave.amplitude});
        tested[host] = body->tested(waves, own_green.faces().range(host));
      }
    }
    for (const auto& [host, each] : tested) {
      for (Index i = 0; const PlaneWave& wave : incident.plane_waves(host))
        rows.of(place).col(wave.incidence) += wave.phase_at(atom.position) * each.col(i++);
    }
    for (Index w = 0; w < incident.count(); ++w) {
      const Incidence& dipole = incident.incidences()[w];
      if (dipole.source != Source::dipole || sources.reach(rows.atoms[place], dipole.position)) continue;
      rows.of(place).col(w) = tested_by_dipole(model, dipole, atom, [&](const Green& green, const Points& target) {
        return body->fields(green, target, incident.tolerance());
      });
    }
  }
}

}  // namespace

IncidentField field_on_atoms(const Model& model, std::vector<Incidence> incidences) {
  return {*model.green, std::move(incidences), model.envelopes.bounds(),
          std::max(model.tightened(model.budget.incident_field()), 1e-10)};
}

bool is_lone_atom(const Model& model) {
  return model.atom_count() == 1 && model.array.lattice() == nullptr &&
         (model.family_of(0).harmonics || model.unknowns() <= most_lone_unknowns);
}

WaysIn ways_in(const Model& model, const Responses& responses, const Indices& atoms, const IncidentField& incident) {
  std::vector<Vec3> dipoles;
  std::map<std::pair<Index, double>, double> decays;  // The steepest, by host and by the face that it comes from.
  for (Index w = 0; w < incident.count(); ++w) {
    if (incident.incidences()[w].source == Source::dipole) {
      dipoles.push_back(incident.incidences()[w].position);
      continue;
    }
    for (const Index host : model.green->hosts()) {
      for (const PlaneWaveSum& sum : incident.waves_in(host, w)) {
        const Vector strengths = sum.amplitudes.rowwise().squaredNorm();
        double& decay = decays[{host, sum.origin.z()}];
        decay = std::max(decay, std::abs(strengths.dot(sum.decays)) / strengths.sum());
      }
    }
  }
  WaysIn ways;
  for (Index place = 0; place < std::ssize(atoms); ++place) {
    const Index atom = atoms[place];
    const Shape& envelope = model.envelope_of(atom);
    const auto is_near = [&](const Vec3& dipole) {
      return !is_beyond(model, atom, dipole, near_zone * envelope.radius);
    };
    const auto is_steep = [&](const auto& entry) {
      const double apart =
          std::abs(model.envelopes.atoms[atom].position.z() + envelope.centre.z() - entry.first.second);
      return model.family_of(atom).hosts.contains(entry.first.first) &&
             entry.second * (apart + envelope.high.z() - envelope.centre.z()) > 1;
    };
    const bool on_unknowns =
        is_lone_atom(model) || responses[model.family_of_atom[atom]].keeps_unknowns() ||
        (!model.family_of(atom).harmonics && is_quasi_static(model.green->wavenumber(), envelope)) ||
        std::ranges::any_of(decays, is_steep) || std::ranges::any_of(dipoles, is_near);
    (on_unknowns ? ways.on_unknowns : ways.on_modes).push_back(place);
  }
  return ways;
}

ComplexMatrix incident_on_modes(const Model& model, const Responses& responses, const Indices& atoms,
                                const Indices& modes, const IncidentField& incident) {
  const Indices first = offsets_of(modes);
  ComplexMatrix result = ComplexMatrix::Zero(first.back(), incident.count());
  for (const Indices& places : group_alike(model, atoms, false)) {
    const Response& response = responses[model.family_of_atom[atoms[places.front()]]];
    const Skeleton& skeleton = response.radiators().skeleton;
    const PlacedPoints placed = placed_points(model, picked(atoms, places), skeleton.points, false);
    const CommonOffsets common(model, placed, incident.tolerance());
    for (Index w = 0; w < incident.count(); ++w) {
      const ComplexMatrix own =
          real_times(skeleton.by_function().transpose(), received(model, placed, common, incident, w));
      for (Index i = 0; i < own.cols(); ++i) result.col(w).segment(first[places[i]], own.rows()) = own.col(i);
    }
    for (const Index place : places)
      response.turn(result.middleRows(first[place], skeleton.functions()), -model.turn_of(atoms[place]));
  }
  return result;
}

ComplexMatrix test_incident_field(const Model& model, const Indices& atoms, const IncidentField& incident,
                                  FunctionSources& sources) {
  TestedRows rows{atoms, model.unknown_offsets(atoms), {}};
  rows.all.setZero(rows.first.back(), incident.count());
  if (!incident.beams().empty() || has_source(incident, Source::dipole)) {
    for (const Indices& places : group_alike(model, atoms, false))
      add_beams_and_far_dipoles(model, rows, places, incident, sources);
  }
  for (const Indices& places : group_alike(model, atoms, true))
    add_plane_waves_and_near_dipoles(model, rows, places, incident, sources);
  return std::move(rows.all);
}

}  // namespace metavie
