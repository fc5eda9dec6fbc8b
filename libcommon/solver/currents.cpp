#include "solver/currents.hpp"

#include "atoms/own_errors.hpp"

namespace metavie {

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
      if (solution_.own_changes) {
        const Matrix& shares = solution_.own_changes->shares;
        const auto [of_mesh, of_harmonics] = own_errors(model_, own, fields, portion.currents);
        portion.currents +=
            of_mesh.change * shares.row(0).asDiagonal() + of_harmonics.change * shares.row(1).asDiagonal();
      }
    }
    action(portion);
  }
}

}  // namespace metavie
