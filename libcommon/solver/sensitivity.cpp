#include "solver/sensitivity.hpp"

#include "atoms/model_parts.hpp"
#include "atoms/right_sides.hpp"
#include "geometry/variation.hpp"

namespace metavie {
namespace {

/// Of the central differences. The model is smooth in the sizes to its last digit. Sums of plane waves are not so in a
/// place, which has no resonances and so takes a longer step.
Eigen::RowVectorXd steps_of(const Model& model, Quantity quantity, const Eigen::RowVectorXd& values) {
  if (is_shape_size(quantity)) return size_step_share * values;
  const double smallest = std::ranges::min(model.array.shapes, {}, &Shape::radius).radius;
  return Eigen::RowVectorXd::Constant(
      values.size(),
      quantity == Quantity::angle ? 0.1 : std::min(0.01 / model.green->host_wavenumber(), 0.002 * smallest));
}

bool stand_alike(const Model& one, const Model& other) {
  const auto is_same = [](const Atom& a, const Atom& b) {
    return a.position.isApprox(b.position, 1e-13) && a.angle == b.angle;
  };
  return std::ranges::equal(one.envelopes.atoms, other.envelopes.atoms, is_same) &&
         std::ranges::equal(one.array.atoms, other.array.atoms, {}, &Atom::angle, &Atom::angle);
}

/// Each of this rank's atoms alone in the fields that it has: the work of the adjoint's on its answer to the forward
/// one.
class Reactions {
 public:
  Reactions(const OwnAtoms& mine, ModeMotions& motions, const SourcePairs& sources,
            std::span<const PairedFields> fields)
      : mine_(mine),
        motions_(motions),
        fields_(fields),
        pairs_(std::ssize(sources.forward)),
        first_(offsets_of(mine.modes)),
        incident_(field_on_atoms(mine.model, joined(sources))),
        ways_(ways_in(mine.model, mine.responses, mine.atoms, incident_)) {}

  /// Collective. With each atom as it is in `changed`, and all the others as they were. There is a row for each atom,
  /// and the columns run through the pairs, and then the fields.
  [[nodiscard]] ComplexMatrix in(const Model& changed) {
    const Model& model = mine_.model;
    const bool is_alone = model.atom_count() == 1 && model.array.lattice() == nullptr;
    if (!is_alone) motions_.prepare(model, changed);
    std::vector<ComplexMatrix> coupled;
    for (const PairedFields& one : fields_) {
      ComplexMatrix& both = coupled.emplace_back(first_.back(), 2 * pairs_);
      both << one.forward, one.adjoint;
      for (Index place = 0; place < std::ssize(mine_.atoms) && !is_alone; ++place)
        motions_.move(model, changed, mine_.atoms[place], both.middleRows(first_[place], mine_.modes[place]));
    }
    ComplexMatrix reactions(mine_.atoms.size(), pairs_ * fields_.size());
    set_on_modes(changed, coupled, reactions);
    set_on_unknowns(changed, coupled, reactions);
    return reactions;
  }

 private:
  static std::vector<Incidence> joined(const SourcePairs& sources) {
    std::vector<Incidence> all = sources.forward;
    all.insert(all.end(), sources.adjoint.begin(), sources.adjoint.end());
    return all;
  }

  void set_rows(ComplexMatrix& reactions, size_t which, const Indices& places, const Indices& first,
                const ComplexMatrix& works) const {
    for (size_t i = 0; i < places.size(); ++i)
      reactions.row(places[i]).segment(static_cast<Index>(which) * pairs_, pairs_) =
          works.middleRows(first[i], first[i + 1] - first[i]).colwise().sum();
  }

  void set_on_modes(const Model& changed, const std::vector<ComplexMatrix>& coupled, ComplexMatrix& reactions) {
    const Indices atoms = picked(mine_.atoms, ways_.on_modes), modes = picked(mine_.modes, ways_.on_modes);
    const auto arriving_in = [&](const Model& model) {
      return incident_on_modes(model, mine_.responses, atoms, modes, incident_);
    };
    const bool is_unmoved = stand_alike(mine_.model, changed);
    if (is_unmoved && !unmoved_) unmoved_ = arriving_in(mine_.model);
    const ComplexMatrix arriving = is_unmoved ? *unmoved_ : arriving_in(changed);
    const Indices rows = rows_of(first_, ways_.on_modes);
    for (size_t i = 0; i < fields_.size(); ++i) {
      const ComplexMatrix both = arriving - coupled[i](rows, Eigen::all);
      const ComplexMatrix sent =
          AtomScattering(changed, mine_.responses, atoms, modes, fields_[i].fineness).scatter(both.leftCols(pairs_));
      set_rows(reactions, i, ways_.on_modes, offsets_of(modes), both.rightCols(pairs_).cwiseProduct(sent));
    }
  }

  void set_on_unknowns(const Model& changed, const std::vector<ComplexMatrix>& coupled,
                       ComplexMatrix& reactions) const {
    FunctionSources sources(changed, near_zone, incident_.tolerance());
    for (const Indices& some : in_portions(changed, mine_.atoms, ways_.on_unknowns, incident_.count())) {
      const AtomUnknowns own(changed, mine_.responses, picked(mine_.atoms, some), picked(mine_.modes, some));
      const ComplexMatrix tested = test_incident_field(changed, own.atoms(), incident_, sources);
      for (size_t i = 0; i < fields_.size(); ++i) {
        const ComplexMatrix both = tested - own.from_modes(coupled[i](rows_of(first_, some), Eigen::all));
        const ComplexMatrix currents =
            own.solve_self(both.leftCols(pairs_), fields_[i].fineness == Fineness::coarser_mesh ? 1 : 0);
        set_rows(reactions, i, some, changed.unknown_offsets(own.atoms()),
                 both.rightCols(pairs_).cwiseProduct(currents));
      }
    }
  }

  const OwnAtoms& mine_;
  ModeMotions& motions_;
  std::span<const PairedFields> fields_;
  Index pairs_;
  Indices first_;
  IncidentField incident_;
  WaysIn ways_;
  std::optional<ComplexMatrix> unmoved_;  ///< a, of the atoms on their modes.
};

}  // namespace

SolveOptions adjoint_options(SolveOptions forward, const Model& model) {
  forward.krylov.checkpoint = nullptr;
  forward.krylov.tolerance *= 10;
  forward.faintest_sector = std::min(forward.krylov.tolerance, model.budget.compression);
  return forward;
}

std::vector<ComplexMatrix> sensitivities(const OwnAtoms& mine, const Design& design, ModeMotions& motions,
                                         const SourcePairs& sources, std::span<const PairedFields> fields) {
  const Model& model = mine.model;
  const Matrix values = values_of(design, model.array);
  const Index pairs = std::ssize(sources.forward);
  Reactions reactions(mine, motions, sources, fields);
  ComplexMatrix slopes = ComplexMatrix::Zero(values.size(), pairs * std::ssize(fields));
  for (Index row = 0; row < design.count(); ++row) {
    const Eigen::RowVectorXd steps = steps_of(model, design.variables[row].quantity, values.row(row));
    const auto after = [&](double way) {
      Matrix changed = values;
      changed.row(row) += way * steps;
      return reactions.in(rearranged(model, varied(model.array, model.green->faces(), design, changed)));
    };
    ComplexMatrix change = after(1);
    change -= after(-1);
    for (Index place = 0; const Index atom : mine.atoms) {
      if (steps[atom] > 0) slopes.row(atom * design.count() + row) = change.row(place) / (2 * steps[atom]);
      ++place;
    }
  }
  mine.world.sum_in_place(slopes);
  std::vector<ComplexMatrix> each;
  for (const Range columns : batches_of(slopes.cols(), pairs))
    each.emplace_back(slopes.middleCols(columns.begin, pairs));
  return each;
}

std::vector<ComplexMatrix> reaction_gains(const OwnAtoms& mine, const Design& design, const SourcePairs& sources,
                                          const PairedFields& fields, std::span<const Matrix> trials) {
  const Model& model = mine.model;
  ModeMotions none(mine.world, mine.responses);
  Reactions reactions(mine, none, sources, {&fields, 1});
  const ComplexMatrix present = reactions.in(model);
  std::vector<ComplexMatrix> all;
  for (const Matrix& values : trials) {
    ComplexMatrix& gains = all.emplace_back(ComplexMatrix::Zero(model.atom_count(), present.cols()));
    gains(mine.atoms, Eigen::all) =
        reactions.in(rearranged(model, varied(model.array, model.green->faces(), design, values))) - present;
    mine.world.sum_in_place(gains);
  }
  return all;
}

}  // namespace metavie
