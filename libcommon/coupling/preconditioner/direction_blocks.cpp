#include "coupling/preconditioner/direction_blocks.hpp"

namespace metavie {

DirectionBlocks::DirectionBlocks(const Model& model, const Responses& responses, const AtomBases& bases,
                                 const StrongDirections& strong)
    : model_(model), directions_of_atom_(model.atom_count()) {
  ByFamily<std::vector<const SingleMatrix*>> sets(model.families.count());
  for (size_t i = 0; i < strong.sets.size(); ++i) sets[strong.family_of_set[i]].push_back(&strong.sets[i].from_modes);
  for (const FamilyId id : sets.ids())
    families_.add(few_modes(model.green->host_wavenumber(), model.families[id].envelope(), responses[id], sets[id]));
  std::map<std::pair<Index, double>, Index> known;
  for (Index slot = 0; slot < model.atom_count(); ++slot) {
    const Index atom = bases.order[slot], set = strong.set_of_slot[slot];
    const auto [entry, is_new] = known.try_emplace({set, model.turn_of(atom)}, std::ssize(known));
    directions_of_atom_[atom] = entry->second;
    if (!is_new) continue;
    const FamilyId id = family_of_directions_.emplace_back(model.family_of_atom[atom]);
    ComplexMatrix columns = strong.sets[set].from_modes.transpose().cast<Complex>();
    responses[id].turn(columns, model.turn_of(atom));
    directions_.emplace_back(real_times(families_[id].from_all.topRows(columns.rows()).transpose(), columns)
                                 .transpose()
                                 .cast<SingleComplex>());
  }
}

}  // namespace metavie
