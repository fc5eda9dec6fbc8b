#include "solver/currents.hpp"

#include "atoms/own_errors.hpp"

namespace metavie {
namespace {

void add_own_changes(ComplexMatrix& currents, const Model& model, const AtomUnknowns& own, const ComplexMatrix& fields,
                     const Matrix& shares) {
  Indices moved = indices_of({0, shares.cols()});
  std::erase_if(moved, [&](Index w) { return shares.col(w).head<2>().isZero(0); });
  if (moved.empty()) return;
  const auto [of_mesh, of_harmonics] = own_errors(model, own, fields(Eigen::all, moved), currents(Eigen::all, moved));
  const Matrix some = shares(Eigen::all, moved);
  currents(Eigen::all, moved) +=
      of_mesh.change * some.row(0).asDiagonal() + of_harmonics.change * some.row(1).asDiagonal();
}

}  // namespace

void Currents::for_each_portion(const Indices& places, const std::function<void(const Portion&)>& action) {
  const Indices first_mode = offsets_of(solution_.modes);
  for (Indices& some : in_portions(model_, solution_.atoms, places, incident_.count())) {
    const AtomUnknowns own(model_, responses_, picked(solution_.atoms, some), picked(solution_.modes, some));
    const Indices rows = rows_of(first_mode, some);
    Portion portion{std::move(some),
                    own.atoms(),
                    model_.unknown_offsets(own.atoms()),
                    test_incident_field(model_, own.atoms(), incident_, sources_),
                    {}};
    if (responses_[model_.family_of_atom[own.atoms().front()]].keeps_unknowns()) {
      portion.currents = solution_.amplitudes(rows, Eigen::all);
    } else {
      const ComplexMatrix fields = portion.tested - own.from_modes(solution_.coupled(rows, Eigen::all));
      portion.currents = own.solve_self(fields);
      if (solution_.own_changes) add_own_changes(portion.currents, model_, own, fields, solution_.own_changes->shares);
    }
    action(portion);
  }
}

}  // namespace metavie
