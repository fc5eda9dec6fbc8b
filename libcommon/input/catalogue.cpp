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

Catalogue::Catalogue(Entry atoms, Entry materials, Case& problem)
    : atoms_(std::move(atoms)),
      materials_(std::move(materials)),
      problem_(problem),
      shapes_(problem.file, problem.unit) {
  for (const std::string& name : materials_.keys()) (void)read_material(name, *materials_.find(name), problem, false);
  for (const std::string& name : atoms_.keys()) {
    const Entry definition = *atoms_.find(name);
    allow_atom_keys(definition);
    (void)shapes_.read({definition, definition});
    (void)materials_.named_by(material_name({definition, definition}));
  }
}

void Catalogue::allow_atom_keys(const Entry& entry, Words others) {
  others.insert(others.end(), ShapeReader::keys().begin(), ShapeReader::keys().end());
  others.emplace_back("material");
  entry.allow_keys(others);
}

Index Catalogue::kind_for(const Entry& placement) {
  const Entry name = placement.at("atom", "a name from \"atoms\""), definition = atoms_.named_by(name);
  const AtomKeys atom{definition, placement};
  const Kind kind{shape_for(name, atom), material_for(material_name(atom))};
  const auto [found, is_new] = kind_by_parts_.try_emplace({kind.shape, kind.material}, std::ssize(problem_.kinds));
  if (is_new) problem_.kinds.push_back(kind);
  return found->second;
}

Index Catalogue::shape_for(const Entry& name, const AtomKeys& atom) {
  const bool as_defined = !has_shape_key(atom.overrides);
  if (as_defined && shape_by_atom_name_.contains(name.text())) return shape_by_atom_name_[name.text()];
  Shape shape = shapes_.read(atom);
  const auto [found, is_new] = shape_by_key_.try_emplace(shape_key(shape), std::ssize(problem_.shapes));
  if (is_new) problem_.shapes.push_back(std::move(shape));
  if (as_defined) shape_by_atom_name_[name.text()] = found->second;
  return found->second;
}

Index Catalogue::material_for(const Entry& name) {
  const auto [found, is_new] = material_by_name_.try_emplace(name.text(), std::ssize(problem_.materials));
  if (is_new) problem_.materials.push_back(read_material(name.text(), materials_.named_by(name), problem_, true));
  return found->second;
}

}  // namespace metavie
