#include "input/catalogue.hpp"

#include <algorithm>

#include "input/materials.hpp"

namespace metavie {
namespace {

Entry material_name(const AtomKeys& atom) {
  return atom.at("material", "a name from \"materials\"");
}

bool has_shape_key(const Entry& entry) {
  return std::ranges::any_of(entry.keys(),
                             [](const std::string& key) { return std::ranges::count(ShapeReader::keys(), key) > 0; });
}

}  // namespace

Catalogue::Catalogue(std::optional<Entry> atoms, Entry materials, Case& problem, const Case* alike)
    : atoms_(std::move(atoms)),
      materials_(std::move(materials)),
      problem_(problem),
      alike_(alike),
      shapes_(problem.file, problem.unit) {
  for (const std::string& name : alike != nullptr ? std::vector<std::string>() : materials_.keys())
    (void)read_material(name, *materials_.find(name), problem, false);
  if (!atoms_) return;
  for (const std::string& name : atoms_->keys()) {
    const Entry definition = *atoms_->find(name);
    allow_atom_keys(definition);
    problem.defined_atoms.emplace_back(name, shapes_.read({definition, definition}));
    (void)materials_.named_by(material_name({definition, definition}));
  }
}

void Catalogue::allow_atom_keys(const Entry& entry, Words others) {
  others.insert(others.end(), ShapeReader::keys().begin(), ShapeReader::keys().end());
  others.emplace_back("material");
  entry.allow_keys(others);
}

Index Catalogue::kind_for(const Entry& placement) {
  const Entry name = placement.at("atom", "a name from \"atoms\""), definition = definition_of(name);
  const AtomKeys atom{definition, placement};
  return enter_kind({shape_for(name, atom), material_for(material_name(atom))});
}

Index Catalogue::enter_kind(Kind kind) {
  const auto [found, is_new] = kind_by_parts_.try_emplace({kind.shape, kind.material}, std::ssize(problem_.kinds));
  if (is_new) problem_.kinds.push_back(kind);
  return found->second;
}

Index Catalogue::shape_for(const Entry& name, const AtomKeys& atom) {
  const bool as_defined = !has_shape_key(atom.overrides);
  if (as_defined && shape_by_atom_name_.contains(name.text())) return shape_by_atom_name_[name.text()];
  const Index shape = enter_shape(shapes_.read(atom));
  if (as_defined) shape_by_atom_name_[name.text()] = shape;
  return shape;
}

Index Catalogue::enter_shape(Shape shape) {
  const auto [found, is_new] = shape_by_key_.try_emplace(shape_key(shape), std::ssize(problem_.shapes));
  if (is_new) problem_.shapes.push_back(std::move(shape));
  return found->second;
}

Index Catalogue::material_for(const Entry& name) {
  const auto [found, is_new] = material_by_name_.try_emplace(name.text(), std::ssize(problem_.materials));
  if (!is_new) return found->second;
  const auto known = alike_ != nullptr ? std::span(alike_->materials) : std::span<const Material>();
  const auto same = std::ranges::find(known, name.text(), &Material::name);
  problem_.materials.push_back(
      same != known.end() ? *same : read_material(name.text(), materials_.named_by(name), problem_, true));
  return found->second;
}

Index Catalogue::enter_material(std::string name, const Entry& material) {
  while (materials_.find(name)) name += '\'';
  const auto [found, is_new] = material_by_name_.try_emplace(name, std::ssize(problem_.materials));
  if (is_new) problem_.materials.push_back(read_material(name, material, problem_, true));
  return found->second;
}

}  // namespace metavie
