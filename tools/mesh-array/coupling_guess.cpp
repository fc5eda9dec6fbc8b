#include "coupling_guess.hpp"

#include "atoms/families/envelopes.hpp"
#include "coupling/compress.hpp"
#include "coupling/grid/grid_plan.hpp"
#include "coupling/near/radial_tables.hpp"
#include "geometry/built_in_mesh.hpp"
#include "input/face_cuts.hpp"
#include "input/strata.hpp"

namespace metavie {
namespace {

double grid_nodes_for(const Case& problem, const Array& envelopes, double wavelength) {
  const ErrorBudget budget(problem);
  const std::unique_ptr<Green> green = make_green(problem, wavelength);
  const std::optional<Slab> slab = slab_for_grid(envelopes, *green, budget.tree());
  if (!slab) return 0;
  const double per_length = grid_nodes_per_length(*green, *slab, budget.tree());
  double heights = 0;
  for (const auto [bottom, top] : slab->parts)
    heights += 3 - std::log10(budget.tree()) * (0.3 + (top - bottom) / slab->nearest);
  return heights > most_heights ? 0 : heights * (per_length * envelopes.bounds().sizes().head<2>().array() + 10).prod();
}

/// Only built-in shapes of isotropic materials are sure to keep their mirrors.
LayoutSymmetry sure_symmetry(const Case& problem, const Array& array, const ArrayPlan& plan) {
  return find_symmetry(array, problem.accuracy, [&](Index atom, Index other, const PlaneMap& map, double slack) {
    const Family& family = plan.families[plan.family_of_atom[atom]].family;
    return plan.family_of_atom[other] == plan.family_of_atom[atom] &&
           (family.harmonics ||
            (is_built_in(family.pattern.solid) && family.inverse_susceptibility.is_isotropic() &&
             family.pattern.centre.head<2>().norm() <= slack * family.pattern.radius && map.mirrored_axes(slack)));
  });
}

}  // namespace

CouplingGuess guess_coupling(const Case& problem, const Array& array, const ArrayPlan& plan, double wavelength) {
  if (problem.compression.scheme != Scheme::nested) return {};
  ByFamily<Family> families;
  for (const FamilyPlan& planned : plan.families) families.add(planned.family);
  const Faces faces = strata_of(problem).faces;
  Array envelopes = as_envelopes(array, kind_sizes(array, faces), families, plan.family_of_atom);
  envelopes.gaps = plan.gaps;
  CouplingGuess guess{suits_radial_tables(envelopes, families)};
  if (!array.scenes.empty()) {
    // A cell's sum over the orders costs about what a grid with so many nodes for each atom does.
    constexpr double nodes_for_each = 400;
    if (array.scenes.front().lattice)
      guess.grid_nodes = nodes_for_each * static_cast<double>(array.scenes.front().atoms.size());
    return guess;
  }
  const FarScheme far = far_scheme_for(envelopes, guess.has_tables, needs_cells_by_kind(problem));
  if (far == FarScheme::grid) guess.grid_nodes = grid_nodes_for(problem, envelopes, wavelength);
  guess.has_tree = far != FarScheme::none && guess.grid_nodes == 0 && hosts_of(problem, faces).size() == 1;
  if (guess.has_tree || !problem.compression.symmetry) return guess;
  const LayoutSymmetry symmetry = sure_symmetry(problem, array, plan);
  Index lit = 0;
  for (const Incidence& source : problem.incidences) lit |= sectors_lit_by(symmetry, source, wavelength);
  guess.leaders_share =
      static_cast<double>(leaders_of(symmetry, array).size()) / static_cast<double>(array.atoms.size());
  guess.sectors = std::popcount(static_cast<uint64_t>(lit));
  return guess;
}

}  // namespace metavie
