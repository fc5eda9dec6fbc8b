#include "coupling_guess.hpp"

#include <set>

#include "coupling/compress.hpp"
#include "coupling/grid/grid_plan.hpp"
#include "coupling/near/radial_tables.hpp"
#include "geometry/built_in_mesh.hpp"
#include "input/materials.hpp"

namespace metavie {
namespace {

/// Round ones are not turned.
Array envelopes_of(const Array& array, const ArrayPlan& plan) {
  Array envelopes{{}, {}, {}, array.atoms, plan.gaps};
  for (const FamilyPlan& family : plan.families) {
    envelopes.kinds.push_back({std::ssize(envelopes.shapes), 0});
    envelopes.shapes.push_back(family.family.envelope());
  }
  for (size_t i = 0; i < array.atoms.size(); ++i) {
    envelopes.atoms[i].kind = static_cast<Index>(plan.family_of_atom[i]);
    if (plan.families[plan.family_of_atom[i]].family.carrier == Carrier::rings) envelopes.atoms[i].angle = 0;
  }
  return envelopes;
}

bool will_have_tables(const Array& envelopes, const ArrayPlan& plan) {
  std::set<std::pair<Index, double>> sorts;
  for (const Atom& atom : envelopes.atoms) {
    if (sorts.size() <= most_round_sorts) sorts.emplace(atom.kind, atom.position.z());
  }
  return sorts.size() <= most_round_sorts &&
         std::ranges::all_of(plan.families, [](const FamilyPlan& one) { return one.family.carrier == Carrier::rings; });
}

double grid_nodes_for(const Case& problem, const Array& envelopes, double wavelength) {
  const double index = problem.background_index(wavelength);
  const ErrorBudget budget(problem);
  const Green green = problem.substrate
                          ? Green(wavelength, index, problem.substrate->permittivity(wavelength)(0, 0), budget.tables())
                          : Green(wavelength, index);
  const std::optional<Slab> slab = slab_for_grid(envelopes, green, budget.tree());
  if (!slab) return 0;
  const double per_length = grid_oversampling * expected_band(green, *slab, budget.tree()) / pi;
  const double heights = 3 - std::log10(budget.tree()) * (0.3 + (slab->top - slab->bottom) / slab->nearest);
  return heights > most_heights ? 0 : heights * (per_length * envelopes.bounds().sizes().head<2>().array() + 10).prod();
}

/// Only built-in shapes of isotropic materials are sure to keep their mirrors.
LayoutSymmetry sure_symmetry(const Case& problem, const Array& array, const ArrayPlan& plan) {
  return find_symmetry(array, problem.accuracy, [&](Index atom, Index other, const PlaneMap& map, double slack) {
    const Family& family = plan.families[plan.family_of_atom[atom]].family;
    return plan.family_of_atom[other] == plan.family_of_atom[atom] &&
           (family.harmonics || (is_built_in(family.pattern.solid) && is_isotropic(family.inverse_susceptibility) &&
                                 map.mirrored_axes(slack)));
  });
}

}  // namespace

CouplingGuess guess_coupling(const Case& problem, const Array& array, const ArrayPlan& plan, double wavelength) {
  if (problem.compression.scheme != Scheme::nested) return {};
  const Array envelopes = envelopes_of(array, plan);
  CouplingGuess guess{will_have_tables(envelopes, plan)};
  const bool recurs = !needs_cells_by_kind(problem) && (guess.has_tables || envelopes.is_lattice()),
             is_all_near = recurs && std::ssize(array.atoms) <= most_atoms_all_near;
  if (recurs && !is_all_near) guess.grid_nodes = grid_nodes_for(problem, envelopes, wavelength);
  guess.has_tree = !is_all_near && guess.grid_nodes == 0;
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
