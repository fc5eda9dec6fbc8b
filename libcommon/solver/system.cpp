#include "solver/system.hpp"

#include "atoms/right_sides.hpp"
#include "coupling/product.hpp"
#include "media/bloch.hpp"

namespace metavie {

System::System(const Communicator& world, const Model& model, const Responses& responses, const AtomBases& bases,
               Range slots, SectorMap couple, SectorMap sweep, SectorMap couple_with_stand_ins, const Vec2& bloch)
    : world(world),
      model(model),
      responses(responses),
      bases(bases),
      slots(slots),
      atoms(picked(bases.order, indices_of(slots))),
      modes(picked(bases.modes, indices_of(slots))),
      scattering(model, responses, atoms, modes),
      unknowns(model, responses, atoms, modes),
      folding(model, responses, bases, slots),
      leaders_scattering(model, responses, folding.atoms(), folding.modes()),
      tightening(model.array.lattice() != nullptr ? anomaly_tightening(*model.green, *model.array.lattice(), bloch)
                                                  : 1),
      couple_(std::move(couple)),
      sweep_(std::move(sweep)),
      couple_with_stand_ins_(std::move(couple_with_stand_ins)) {}

Indices System::lit_by(const std::vector<Incidence>& waves) const {
  Indices lit;
  for (const Incidence& wave : waves) lit.push_back(sectors_lit_by(bases.symmetry, wave, model.wavelength()));
  return lit;
}

Indices System::lit_in(const ComplexMatrix& y) const {
  return folding.lit_in(world, y, model.budget.residual() / 100);
}

SectorColumns System::precondition(SectorColumns z) const {
  if (!sweep_) return z;
  z.values = sweep_(z);
  folding.confine(z.values, z.sectors);
  return z;
}

SectorColumns System::turned(const SectorMap& map, SectorColumns y) const {
  const auto turn = [&](double sign) {
    for (Index i = 0, row = 0; i < std::ssize(folding.atoms()); row += folding.modes()[i++]) {
      const Index atom = folding.atoms()[i];
      if (const double angle = model.turn_of(atom); angle != 0)
        responses[model.family_of_atom[atom]].turn(y.values.middleRows(row, folding.modes()[i]), sign * angle);
    }
  };
  turn(1);
  y.values = map(y);
  turn(-1);
  folding.confine(y.values, y.sectors);
  return y;
}

ComplexMatrix System::by_sectors(const SectorMap& map, const ComplexMatrix& y) const {
  return folding.unfold(turned(map, folding.fold(y, lit_in(y))), y.cols());
}

ComplexMatrix System::couple_with_stand_ins(const ComplexMatrix& y) const {
  return by_sectors(couple_with_stand_ins_ ? couple_with_stand_ins_ : couple_, y);
}

ComplexMatrix System::product(const ComplexMatrix& x) const {
  return unknowns.self_product(x) + unknowns.from_modes(couple(unknowns.to_modes(x)));
}

ComplexMatrix System::tested(const std::vector<Incidence>& waves) const {
  const IncidentField incident = field_on_atoms(model, waves);
  FunctionSources sources(model, near_zone, incident.tolerance());
  return test_incident_field(model, atoms, incident, sources);
}

ComplexMatrix System::unaided(const std::vector<Incidence>& waves) const {
  const IncidentField incident = field_on_atoms(model, waves);
  const auto [on_modes, on_unknowns] = ways_in(model, responses, atoms, incident);
  const Indices first = offsets_of(modes);
  ComplexMatrix fields = ComplexMatrix::Zero(first.back(), incident.count());
  fields(rows_of(first, on_modes), Eigen::all) =
      incident_on_modes(model, responses, picked(atoms, on_modes), picked(modes, on_modes), incident);
  ComplexMatrix sent = on_modes.empty() ? std::move(fields) : scattering.scatter(fields);
  FunctionSources sources(model, near_zone, incident.tolerance());
  for (const Indices& some : in_portions(model, atoms, on_unknowns, incident.count())) {
    const AtomUnknowns own(model, responses, picked(atoms, some), picked(modes, some));
    sent(rows_of(first, some), Eigen::all) =
        own.to_modes(own.solve_self(test_incident_field(model, own.atoms(), incident, sources)));
  }
  return sent;
}

ComplexMatrix System::own_rows(const ComplexMatrix& all) const {
  const Indices first = model.unknown_offsets(bases.order);
  return all.middleRows(first[slots.begin], first[slots.end] - first[slots.begin]);
}

template <class Real>
System nested_system(const Communicator& world, const Model& model, const Responses& responses,
                     const Operator<Real>& stored, const Vec2& bloch) {
  const auto [couple, stand_ins, sweep] =
      maps_of({world, model, responses, stored.bases, stored.coupling.slots, bloch}, stored);
  return {world, model, responses, stored.bases, stored.coupling.slots, couple, sweep, stand_ins, bloch};
}

template System nested_system(const Communicator&, const Model&, const Responses&, const Operator<float>&, const Vec2&);
template System nested_system(const Communicator&, const Model&, const Responses&, const Operator<double>&,
                              const Vec2&);

}  // namespace metavie
