#include "observables/solved_atoms.hpp"

#include "atoms/scattering.hpp"
#include "atoms/unknowns.hpp"

namespace metavie {
namespace {

Matrix work_of(const ComplexMatrix& field, const ComplexMatrix& currents, double wavenumber) {
  return wavenumber * field.conjugate().cwiseProduct(currents).imag().colwise().sum();
}

void turn_to_array(Radiators& radiators) {
  for (Index i = 0; i < radiators.size(); ++i) {
    turn_vectors(radiators.strengths.middleCols(i * radiators.incidences(), radiators.incidences()),
                 radiators.placed.points.rows(), radiators.placed.poses[i].angle);
  }
}

Skeleton skeleton_within(double tolerance, double wavenumber, const Shape& envelope, const Reach& reach) {
  if (tolerance == 0 || !reach.is_ordered || is_quasi_static(wavenumber, envelope)) return reach.skeleton;
  return thinned(reach.skeleton, point_factor(wavenumber, envelope, reach.distance, reach.skeleton.points), tolerance);
}

Radiators radiators_of_modes(const Model& model, const Response& response, const Solution& solution,
                             const Indices& places, double tolerance) {
  // Thinning knows one real wavenumber.
  const bool may_thin = model.green->hosts().size() == 1 && !model.green->has_lossy_host();
  const Skeleton skeleton = skeleton_within(may_thin ? tolerance : 0, model.green->host_wavenumber(),
                                            model.envelope_of(solution.atoms[places.front()]), response.radiators());
  const Indices first = offsets_of(solution.modes), atoms = picked(solution.atoms, places);
  const Index waves = solution.amplitudes.cols();
  ComplexMatrix amplitudes(skeleton.functions(), waves * std::ssize(places));
  for (Index i = 0; i < std::ssize(places); ++i) {
    amplitudes.middleCols(i * waves, waves) = solution.amplitudes.middleRows(first[places[i]], amplitudes.rows());
    response.turn(amplitudes.middleCols(i * waves, waves), model.turn_of(atoms[i]));
    if (!solution.own_changes) continue;
    amplitudes.middleCols(i * waves, waves).array() *=
        1 + (response.radiators().stand_ins * solution.own_changes->shares.row(2)).array();
  }
  return {placed_points(model, atoms, skeleton.points, false), places, true,
          real_times(skeleton.by_function(), amplitudes)};
}

Radiators radiators_of_unknowns(const Model& model, const Currents::Portion& portion, FunctionSources& sources) {
  const Index waves = portion.currents.cols();
  Radiators found{
      placed_points(model, portion.atoms, sources.points(portion.atoms.front()), true), portion.places, false, {}};
  found.strengths.resize(source_components * found.placed.points.rows(), waves * found.size());
  for (Index i = 0; i < found.size(); ++i)
    found.strengths.middleCols(i * waves, waves) = sources.strengths(portion.atoms[i], portion.of(i));
  return found;
}

}  // namespace

SolvedAtoms solved_atoms(const Model& model, const Responses& responses, const Solution& solution,
                         const IncidentField& incident, Currents& currents, double tolerance) {
  const double k = model.green->wavenumber();
  const bool emits = model.green->hides_power();
  const Matrix none = Matrix::Zero(1, incident.count());
  SolvedAtoms solved{{}, none, Matrix::Zero(model.atom_count(), incident.count()), none};
  const auto add_powers = [&](const Indices& atoms, const auto& steps, const ComplexMatrix& values) {
    solved.absorbed(atoms, Eigen::all) = steps.powers(Form::absorbed, values);
    if (emits) solved.emitted += steps.powers(Form::emitted, values).colwise().sum();
  };

  const auto [on_modes, on_unknowns] = ways_in(model, responses, solution.atoms, incident);
  const Indices atoms = picked(solution.atoms, on_modes), modes = picked(solution.modes, on_modes),
                rows = rows_of(offsets_of(solution.modes), on_modes);
  if (!atoms.empty()) {
    const ComplexMatrix fields = incident_on_modes(model, responses, atoms, modes, incident);
    solved.extinct += work_of(fields, solution.amplitudes(rows, Eigen::all), k);
    add_powers(atoms, AtomScattering(model, responses, atoms, modes), fields - solution.coupled(rows, Eigen::all));
  }
  for (const Indices& alike : group_alike(model, atoms, false)) {
    solved.radiators.push_back(radiators_of_modes(model, responses[model.family_of_atom[atoms[alike.front()]]],
                                                  solution, picked(on_modes, alike), tolerance));
  }

  currents.for_each_portion(on_unknowns, [&](const Currents::Portion& portion) {
    solved.extinct += work_of(portion.tested, portion.currents, k);
    add_powers(portion.atoms, AtomUnknowns(model, responses, portion.atoms, picked(solution.modes, portion.places)),
               portion.currents);
    solved.radiators.push_back(radiators_of_unknowns(model, portion, currents.sources()));
  });
  if (solution.own_changes) {
    const auto& [absorbed, emitted] = solution.own_changes->powers;
    solved.absorbed(solution.atoms, Eigen::all) += absorbed;
    solved.emitted += emitted.colwise().sum();
  }
  std::ranges::for_each(solved.radiators, turn_to_array);
  return solved;
}

}  // namespace metavie
