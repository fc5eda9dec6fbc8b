#include "input/catalogue.hpp"

#include "input/materials.hpp"

namespace metavie {
namespace {

Entry atom_key(const Entry& definition, const Entry& overrides, const std::string& key, const std::string& hint) {
  const auto overridden = overrides.find(key);
  return overridden ? *overridden : definition.at(key, hint);
}

void check_shape_name(const Entry& shape) {
  (void)shape.word({"sphere"}, {"cylinder", "box", "polygon", "mesh"});
}

Shape read_shape(const Entry& definition, const Entry& overrides) {
  check_shape_name(atom_key(definition, overrides, "shape", "\"sphere\""));
  return {.radius = atom_key(definition, overrides, "radius", "the sphere's radius").positive_length()};
}

Entry material_name(const Entry& definition, const Entry& overrides) {
  return atom_key(definition, overrides, "material", "a name from \"materials\"");
}

}  // namespace

Catalogue::Catalogue(Entry atoms, Entry materials, Case& problem)
    : atoms_(std::move(atoms)), materials_(std::move(materials)), problem_(problem) {
  for (const std::string& name : materials_.keys()) (void)read_permittivity(*materials_.find(name));
  for (const std::string& name : atoms_.keys()) {
    const Entry definition = *atoms_.find(name);
    allow_atom_keys(definition);
    read_shape(definition, definition);
    (void)materials_.named_by(material_name(definition, definition));
  }
}

void Catalogue::allow_atom_keys(const Entry& entry, Words others) {
  // The shape comes first, so that a cylinder is refused as such, and not for its height.
  if (const auto shape = entry.find("shape")) check_shape_name(*shape);
  others.insert(others.end(), {"shape", "radius", "material"});
  entry.allow_keys(others, {"inner_radius"});
}

Index Catalogue::kind_for(const Entry& placement) {
  const Entry definition = atoms_.named_by(placement.at("atom", "a name from \"atoms\""));
  const Kind kind{shape_for(read_shape(definition, placement)), material_for(material_name(definition, placement))};
  const auto [found, is_new] = kind_by_parts_.try_emplace({kind.shape, kind.material}, std::ssize(problem_.kinds));
  if (is_new) problem_.kinds.push_back(kind);
  return found->second;
}

Index Catalogue::shape_for(const Shape& shape) {
  const auto [found, is_new] = shape_by_radius_.try_emplace(shape.radius, std::ssize(problem_.shapes));
  if (is_new) problem_.shapes.push_back(shape);
  return found->second;
}

Index Catalogue::material_for(const Entry& name) {
  const auto [found, is_new] = material_by_name_.try_emplace(name.text(), std::ssize(problem_.materials));
  if (!is_new) return found->second;
  const Entry material = materials_.named_by(name);
  const Complex permittivity = read_permittivity(material);
  // The system holds 1 / chi.
  const Complex chi = permittivity / (problem_.background_index * problem_.background_index) - 1.0;
  if (std::abs(chi) < 1e-12) {
    material.refuse("equals the background, so its atoms scatter nothing; change it, or leave those atoms out");
  }
  problem_.materials.push_back({name.text(), permittivity});
  return found->second;
}

}  // namespace metavie
