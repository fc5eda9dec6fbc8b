#include "solver/dense_cell.hpp"

namespace metavie {

DenseCell::DenseCell(const Model& model, const Responses& responses, const Operator<double>& stored, const Vec2& bloch)
    : bases_(stored.bases), bloch_(bloch) {
  const OperatorMaps maps =
      maps_of({Communicator::self(), model, responses, bases_, stored.coupling.slots, bloch}, stored);
  const Index modes = offsets_of(bases_.modes)[bases_.owned_slots()];
  const SectorColumns all{ComplexMatrix::Identity(modes, modes), Indices(modes, 0), indices_of({0, modes})};
  coupling_ = maps.couple(all);
  with_stand_ins_ = maps.couple_with_stand_ins ? maps.couple_with_stand_ins(all) : coupling_;
}

System DenseCell::system_for(const Model& model, const Responses& responses) const {
  const Indices atoms = indices_of({0, model.atom_count()}), modes = picked(bases_.modes, atoms),
                first = offsets_of(modes);
  ComplexMatrix turned = coupling_;
  for (const Index atom : atoms) {
    const Response& response = responses[model.family_of_atom[atom]];
    response.turn(turned.middleRows(first[atom], modes[atom]), -model.turn_of(atom));
    response.turn(turned.middleCols(first[atom], modes[atom]).transpose(), -model.turn_of(atom));
  }
  ComplexMatrix whole = AtomScattering(model, responses, atoms, modes).scatter(turned);
  whole.diagonal().array() += 1;
  const auto factors = std::make_shared<const LuFactors>(lu_factor(std::move(whole)));
  return {Communicator::self(),
          model,
          responses,
          bases_,
          {0, model.atom_count()},
          [this](const SectorColumns& y) -> ComplexMatrix { return coupling_ * y.values; },
          [factors](const SectorColumns& z) { return factors->solve(z.values); },
          [this](const SectorColumns& y) -> ComplexMatrix { return with_stand_ins_ * y.values; },
          bloch_};
}

}  // namespace metavie
