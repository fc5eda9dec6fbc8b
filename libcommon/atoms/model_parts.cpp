#include "atoms/model_parts.hpp"

#include "atoms/families/envelopes.hpp"

namespace metavie {

SceneModel scene_model(const Model& bundle, const Responses& responses, Index scene) {
  const auto& [atoms, lattice] = bundle.array.scenes[scene];
  Model own;
  Array& array = own.array;
  ByFamily<FamilyId> families;
  std::map<Index, Index> kinds;
  for (const Index number : indices_of(atoms)) {
    Atom atom = bundle.array.atoms[number];
    const auto [entry, is_new] = kinds.try_emplace(atom.kind, std::ssize(kinds));
    if (is_new) {
      Kind kind = bundle.array.kinds[atom.kind];
      array.shapes.push_back(bundle.array.shapes[kind.shape]);
      array.meshes.push_back(bundle.array.meshes[kind.shape]);
      kind.shape = entry->second;
      array.kinds.push_back(kind);
      own.sizes.push_back(bundle.sizes[atom.kind]);
    }
    atom.kind = entry->second;
    array.atoms.push_back(atom);
    array.gaps.push_back(bundle.array.gaps[number]);
    const FamilyId id{std::ranges::find(families, bundle.family_of_atom[number]) - families.begin()};
    if (id == FamilyId{families.count()})
      own.families.add(bundle.families[families[families.add(bundle.family_of_atom[number])]]);
    own.family_of_atom.push_back(id);
  }
  if (lattice) array.scenes = {{{0, atoms.size()}, lattice}};
  own.envelopes = as_envelopes(array, own.sizes, own.families, own.family_of_atom);
  own.envelopes.gaps = picked(bundle.envelopes.gaps, indices_of(atoms));
  std::tie(own.green, own.budget, own.is_by_kind) = std::tie(bundle.green, bundle.budget, bundle.is_by_kind);
  own.anchor_blocks = [&bundle, families](FamilyId id, Index function_class) {
    return bundle.anchor_blocks(families[id], function_class);
  };
  own.kept_blends = std::make_shared<decltype(own.kept_blends)::element_type>();
  return {std::move(own), {responses, families}, families};
}

Model rearranged(const Model& model, Array array) {
  Model made;
  made.array = std::move(array);
  made.sizes = kind_sizes(made.array, model.green->faces());
  std::tie(made.families, made.family_of_atom, made.green, made.budget, made.anchor_blocks) =
      std::tie(model.families, model.family_of_atom, model.green, model.budget, model.anchor_blocks);
  made.envelopes = as_envelopes(made.array, made.sizes, made.families, made.family_of_atom);
  made.envelopes.gaps = model.envelopes.gaps;
  return made;
}

Model with_images(Model cell, const std::vector<AtomImage>& images) {
  for (Array* array : {&cell.array, &cell.envelopes}) {
    array->scenes.clear();
    for (const AtomImage& image : images) {
      array->atoms.push_back(image.of(array->atoms));
      array->gaps.push_back(array->gaps[image.atom]);
    }
  }
  for (const AtomImage& image : images) cell.family_of_atom.push_back(cell.family_of_atom[image.atom]);
  return cell;
}

}  // namespace metavie
