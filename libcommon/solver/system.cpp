#include "solver/system.hpp"

#include "atoms/right_sides.hpp"
#include "coupling/far/far_product.hpp"
#include "coupling/near/near_product.hpp"
#include "coupling/preconditioner/factor_sweeps.hpp"

namespace metavie {
namespace {

template <class Real>
class NestedProduct {
 public:
  NestedProduct(const Communicator& world, const Model& model, const Responses& responses, const Operator<Real>& stored)
      : model_(model), responses_(responses), stored_(stored), near_(world, stored.bases.modes, stored.coupling) {
    if (!stored.coupling.levels.empty()) far_.emplace(world, model.envelopes, *model.green, stored);
  }

  [[nodiscard]] ComplexMatrix apply(const ComplexMatrix& y) const {
    ComplexMatrix sum = near_.apply(y);
    add_far(sum, y);
    return sum;
  }

  [[nodiscard]] ComplexMatrix apply_stand_ins(const ComplexMatrix& y) const {
    ComplexMatrix sum =
        near_.apply_weighted(y, [this](Index slot, Index modes) -> const Vector& { return stand_ins(slot, modes); });
    if (!far_) return sum;
    const NestedCoupling<Real>& coupling = stored_.coupling;
    Vector weights = Vector::Zero(y.rows());
    for (Index slot = coupling.slots.begin, row = 0; slot < coupling.slots.end; row += stored_.bases.modes[slot++]) {
      const Index modes = coupling.far_sources[coupling.far_source_of[slot]].cols();
      weights.segment(row, modes) = stand_ins(slot, modes);
    }
    ComplexMatrix both = ComplexMatrix::Zero(y.rows(), 2 * y.cols());
    add_far(both, (ComplexMatrix(y.rows(), both.cols()) << y, weights.asDiagonal() * y).finished());
    return sum + weights.asDiagonal() * both.leftCols(y.cols()) + both.rightCols(y.cols());
  }

 private:
  [[nodiscard]] const Vector& stand_ins(Index slot, Index modes) const {
    return responses_[model_.family_of_atom[stored_.bases.order[slot]]].stand_ins(modes);
  }

  void add_far(ComplexMatrix& sum, const ComplexMatrix& y) const {
    if (!far_) return;
    // The boxes' numbers for more waves at once would leave the cache, and gain nothing in the matrix products.
    for (const Range waves : batches_of(y.cols(), 4))
      sum.middleCols(waves.begin, waves.size()) += far_->apply(y.middleCols(waves.begin, waves.size()));
  }

  const Model& model_;
  const Responses& responses_;
  const Operator<Real>& stored_;
  NearProduct<Real> near_;
  std::optional<FarProduct<Real>> far_;
};

template <class Real>
LinearMap factor_map(const Communicator& world, const Operator<Real>& stored) {
  if (!stored.factor) return {};
  return [world, &stored](const ComplexMatrix& z) {
    return sweep_factor(world, *stored.factor, stored.coupling.slots, z);
  };
}

}  // namespace

System::System(const Communicator& world, const Model& model, const Responses& responses, const AtomBases& bases,
               Range slots, LinearMap couple, LinearMap sweep, LinearMap couple_stand_ins)
    : world(world),
      model(model),
      responses(responses),
      bases(bases),
      slots(slots),
      atoms(picked(bases.order, indices_of(slots))),
      modes(picked(bases.modes, indices_of(slots))),
      scattering(model, responses, atoms, modes),
      unknowns(model, responses, atoms, modes),
      sweep(std::move(sweep)),
      couple_(std::move(couple)),
      couple_stand_ins_(std::move(couple_stand_ins)) {}

ComplexMatrix System::turned(const LinearMap& map, ComplexMatrix y) const {
  const auto turn = [&](ComplexMatrix& amplitudes, double sign) {
    for (Index i = 0, row = 0; i < std::ssize(atoms); row += modes[i++]) {
      if (const double angle = model.turn_of(atoms[i]); angle != 0)
        responses[model.family_of_atom[atoms[i]]].turn(amplitudes.middleRows(row, modes[i]), sign * angle);
    }
  };
  turn(y, 1);
  ComplexMatrix fields = map(y);
  turn(fields, -1);
  return fields;
}

ComplexMatrix System::couple(ComplexMatrix y) const {
  return turned(couple_, std::move(y));
}

ComplexMatrix System::couple_stand_ins(ComplexMatrix y) const {
  if (!couple_stand_ins_) return ComplexMatrix::Zero(y.rows(), y.cols());
  return turned(couple_stand_ins_, std::move(y));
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
                     const Operator<Real>& stored) {
  const auto product = std::make_shared<const NestedProduct<Real>>(world, model, responses, stored);
  const LinearMap couple = std::bind_front(&NestedProduct<Real>::apply, product);
  const LinearMap stand_ins = std::bind_front(&NestedProduct<Real>::apply_stand_ins, product);
  const bool has_all_modes = responses[model.family_of_atom.front()].keeps_unknowns();
  return {world,
          model,
          responses,
          stored.bases,
          stored.coupling.slots,
          couple,
          factor_map(world, stored),
          has_all_modes ? LinearMap() : stand_ins};
}

template System nested_system(const Communicator&, const Model&, const Responses&, const Operator<float>&);
template System nested_system(const Communicator&, const Model&, const Responses&, const Operator<double>&);

}  // namespace metavie
