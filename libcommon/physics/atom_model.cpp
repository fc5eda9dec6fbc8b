#include "physics/atom_model.hpp"

#include <algorithm>
#include <map>

namespace metavie {

Vector absorbed_power(const Mesh& mesh, const AtomModel& model, double wavenumber, const ComplexMatrix& coefficients) {
  const Tensor& inverse = model.inverse_susceptibility;
  return wavenumber *
         squared_field_norms(mesh, model.basis, coefficients, (inverse.adjoint() - inverse) / Complex(0, 2));
}

Index Model::unknowns() const {
  return unknown_offsets(indices_of({0, atom_count()})).back();
}

Indices Model::unknown_offsets(const Indices& atoms) const {
  Indices sizes;
  sizes.reserve(atoms.size());
  for (const Index atom : atoms) sizes.push_back(unknowns_of(atom));
  return offsets_of(sizes);
}

SourceMap Model::sources_of(const Atom& atom) const {
  return map_sources(place(mesh_of(atom.kind), atom), kinds[atom.kind].basis, green->wavenumber());
}

double Model::tightened(double tolerance) const {
  constexpr double ordinary_loss = 0.05, rounding_floor = 1e-12;
  const double least = std::ranges::min(kinds, {}, &AtomModel::loss_ratio).loss_ratio;
  return std::max(rounding_floor, tolerance * std::min(1.0, least / ordinary_loss));
}

std::vector<AtomGroup> group_alike(const Array& array, const Indices& atoms) {
  std::map<std::pair<Index, double>, size_t> known;
  std::vector<AtomGroup> groups;
  for (Index i = 0; i < std::ssize(atoms); ++i) {
    const Atom& atom = array.atoms[atoms[i]];
    const auto [entry, is_new] = known.try_emplace({atom.kind, atom.angle}, groups.size());
    if (is_new) groups.push_back({{atom.kind, Vec3::Zero(), atom.angle}, {}});
    groups[entry->second].members.push_back(i);
  }
  return groups;
}

}  // namespace metavie
