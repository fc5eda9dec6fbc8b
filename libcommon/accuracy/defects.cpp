#include "accuracy/defects.hpp"

#include "atoms/own_errors.hpp"
#include "atoms/right_sides.hpp"

namespace metavie {
namespace {

constexpr std::array all_forms{Form::absorbed, Form::emitted};

/// A power P should move by f (P(x) - P(x - step)). That may vanish by chance, so it counts as at least f P(step). This
/// is what it then lacks, beyond the change that it has as the currents move by f steps.
Matrix power_to_add(const AtomUnknowns& unknowns, Form form, const ComplexMatrix& currents, const OwnError& error) {
  if (error.shares.isZero(0)) return error.shares;
  const Index waves = currents.cols();
  ComplexMatrix all(currents.rows(), 3 * waves);
  all << currents, currents + error.change, error.change;
  const Eigen::ArrayXXd powers = unknowns.powers(form, all), shares = error.shares;
  const Eigen::ArrayXXd moved = powers.middleCols(waves, waves) - powers.leftCols(waves),
                        least = powers.rightCols(waves) / shares;
  const Eigen::ArrayXXd wanted = moved - (1 + shares) * least;
  return (shares > 0).select(wanted.sign() * wanted.abs().max(least.abs()) - moved, 0);
}

class DefectFinder {
 public:
  /// Keeps a reference to `causes`. Their defects are kept `apart`, if they are all, or else summed.
  DefectFinder(const System& system, const Solution& solution, const std::vector<Incidence>& waves,
               std::span<const Cause> causes, bool apart)
      : causes_(causes),
        apart_(apart),
        system_(system),
        model_(system.model),
        solution_(solution),
        first_(offsets_of(system.modes)),
        incident_(field_on_atoms(model_, waves)),
        ways_(ways_in(model_, system.responses, system.atoms, incident_)),
        fields_(-solution.coupled) {
    fields_(rows_of(first_, ways_.on_modes), Eigen::all) +=
        incident_on_modes(model_, system.responses, picked(system.atoms, ways_.on_modes),
                          picked(system.modes, ways_.on_modes), incident_);
    const auto by_mode = ComplexMatrix::Zero(fields_.rows(), fields_.cols());
    const Matrix by_atom = Matrix::Zero(std::ssize(system.atoms), fields_.cols());
    while (found_.size() < (apart ? causes.size() : 1))
      found_.push_back({by_mode, by_mode, {Matrix::Zero(3, fields_.cols()), {by_atom, by_atom}}, {}});
  }

  Defects run() && {
    if (wants(Cause::mesh) || wants(Cause::interpolation)) add_responses_errors();
    if (wants(Cause::harmonics)) add_harmonics_on_modes();
    add_errors_of_coupling();
    if (wants(Cause::compression)) add_errors_of_skeletons();
    if (apart_) std::ranges::for_each(found_, [this](Defect& defect) { add_blame(defect); });
    if (wants(Cause::mesh) || wants(Cause::harmonics)) add_errors_on_unknowns();
    for (Index row = 0; const Cause cause : {Cause::mesh, Cause::harmonics, Cause::compression})
      of(cause).own.shares.row(row++).setConstant(wants(cause) ? 1 : 0);
    return std::move(found_);
  }

 private:
  [[nodiscard]] bool wants(Cause cause) const { return std::ranges::count(causes_, cause) > 0; }
  [[nodiscard]] Defect& of(Cause cause) { return found_[apart_ ? static_cast<size_t>(cause) : 0]; }
  [[nodiscard]] auto rows(auto& all, Index place) const { return all.middleRows(first_[place], system_.modes[place]); }
  [[nodiscard]] const Family& family_at(Index place) const { return model_.family_of(system_.atoms[place]); }
  [[nodiscard]] const Response& response_at(Index place) const {
    return system_.responses[model_.family_of_atom[system_.atoms[place]]];
  }

  /// What the atoms send out and take in, under the fields that they have.
  struct Answer {
    ComplexMatrix sent;
    std::array<Matrix, 2> powers;
  };

  [[nodiscard]] Answer answer_of(Fineness fineness) const {
    const AtomScattering scattering(model_, system_.responses, system_.atoms, system_.modes, fineness);
    return {scattering.scatter(fields_),
            {scattering.powers(Form::absorbed, fields_), scattering.powers(Form::emitted, fields_)}};
  }

  void add_scaled(Defect& defect, Index place, double share, const Answer& answer) const {
    rows(defect.sent, place) += share * rows(answer.sent, place);
    for (size_t form = 0; form < all_forms.size(); ++form)
      defect.own.powers[form].row(place) += share * answer.powers[form].row(place);
  }

  void add_responses_errors() {
    if (ways_.on_modes.empty()) return;
    const Answer full = answer_of(Fineness::full);
    if (wants(Cause::mesh)) {
      const Answer coarser = answer_of(Fineness::coarser_mesh);
      for (const Index place : ways_.on_modes) {
        const Family& family = family_at(place);
        add_scaled(of(Cause::mesh), place, family.error_per_change + family.hidden_error, full);
        add_scaled(of(Cause::mesh), place, -family.error_per_change, coarser);
      }
    }
    if (!wants(Cause::interpolation) || std::ranges::all_of(model_.families, &SizeGrid::is_listed, &Family::anchors))
      return;
    const Answer fewer = answer_of(Fineness::fewer_nodes);
    for (const Index place : ways_.on_modes) {
      add_scaled(of(Cause::interpolation), place, left_after_top_degree, full);
      add_scaled(of(Cause::interpolation), place, -left_after_top_degree, fewer);
    }
  }

  /// A stronger answer in the highest harmonics is the same as a stronger field there.
  void add_harmonics_on_modes() {
    for (const Index place : ways_.on_modes) {
      if (!family_at(place).harmonics) continue;
      std::vector<Indices> harmonics;
      for (const ResponsePart& part : response_at(place).parts) harmonics.push_back(part.modes);
      for (Index w = 0; w < fields_.cols(); ++w) {
        const ComplexVector field = rows(fields_, place).col(w);
        const Vector shares = beyond_harmonics(harmonics, field, rows(solution_.amplitudes, place).col(w));
        rows(of(Cause::harmonics).coupled, place).col(w) -= shares.cwiseProduct(field);
      }
    }
  }

  /// The residual's leads from the solution's C y to a fresh one, and the compression's on to that with the stand-ins.
  void add_errors_of_coupling() {
    const ComplexMatrix& y = solution_.amplitudes;
    if (!apart_ && wants(Cause::residual) && wants(Cause::compression)) {
      found_.front().coupled += system_.couple_with_stand_ins(y) - solution_.coupled;
      return;
    }
    const ComplexMatrix fresh = system_.couple(y);
    if (wants(Cause::residual)) of(Cause::residual).coupled += fresh - solution_.coupled;
    if (wants(Cause::compression)) of(Cause::compression).coupled += system_.couple_with_stand_ins(y) - fresh;
  }

  void add_errors_of_skeletons() {
    Defect& defect = of(Cause::compression);
    defect.coupled += system_.bases.error * solution_.coupled;
    // Light comes in through the radiators.
    for (const Index place : ways_.on_modes) {
      const Vector& weights = response_at(place).radiators().stand_ins;
      const auto leading = [&](auto& all) { return all.middleRows(first_[place], weights.size()); };
      leading(defect.coupled) -= weights.asDiagonal() * (leading(fields_) + leading(solution_.coupled));
    }
  }

  void add_blame(Defect& defect) const {
    const Matrix work = fields_.cwiseAbs().cwiseProduct(defect.sent.cwiseAbs()) +
                        solution_.amplitudes.cwiseAbs().cwiseProduct(defect.coupled.cwiseAbs());
    defect.blame.resize(std::ssize(system_.atoms), work.cols());
    for (Index place = 0; place < defect.blame.rows(); ++place)
      defect.blame.row(place) = rows(work, place).colwise().sum();
  }

  void add_errors_on_unknowns() {
    FunctionSources sources(model_, near_zone, incident_.tolerance());
    for (const Indices& some : in_portions(model_, system_.atoms, ways_.on_unknowns, incident_.count())) {
      const AtomUnknowns own(model_, system_.responses, picked(system_.atoms, some), picked(system_.modes, some));
      const Indices modes = rows_of(first_, some), first = model_.unknown_offsets(own.atoms());
      const ComplexMatrix fields = test_incident_field(model_, own.atoms(), incident_, sources) -
                                   own.from_modes(solution_.coupled(modes, Eigen::all));
      const ComplexMatrix currents = own.solve_self(fields);
      const auto add = [&](Cause cause, const OwnError& error) {
        if (!wants(cause)) return;
        Defect& defect = of(cause);
        defect.sent(modes, Eigen::all) += own.to_modes(error.change);
        defect.own.powers[0](some, Eigen::all) += power_to_add(own, Form::absorbed, currents, error);
        if (model_.green->hides_power())
          defect.own.powers[1](some, Eigen::all) += power_to_add(own, Form::emitted, currents, error);
        const ComplexMatrix work = fields.cwiseProduct(error.change);
        for (size_t i = 0; i < some.size() && apart_; ++i)
          defect.blame.row(some[i]) = work.middleRows(first[i], first[i + 1] - first[i]).colwise().sum().cwiseAbs();
      };
      const OwnErrors errors = own_errors(model_, own, fields, currents);
      add(Cause::mesh, errors.of_mesh);
      add(Cause::harmonics, errors.of_harmonics);
    }
  }

  std::span<const Cause> causes_;
  bool apart_;
  const System& system_;
  const Model& model_;
  const Solution& solution_;
  Indices first_;
  IncidentField incident_;
  WaysIn ways_;
  ComplexMatrix fields_;  ///< c = a - C y; with no a for an atom on its unknowns.
  Defects found_;
};

}  // namespace

Defect defect_of(const System& system, const Solution& solution, const std::vector<Incidence>& waves,
                 std::span<const Cause> causes) {
  return std::move(DefectFinder(system, solution, waves, causes, false).run().front());
}

Defects defects_of(const System& system, const Solution& solution, const std::vector<Incidence>& waves) {
  return DefectFinder(system, solution, waves, all_causes, true).run();
}

}  // namespace metavie
