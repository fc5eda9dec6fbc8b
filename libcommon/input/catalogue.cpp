#include "input/catalogue.hpp"

#include <algorithm>

#include <fmt/format.h>
#include <fmt/ranges.h>
#include "input/materials.hpp"
#include "input/shape_parts.hpp"
#include "input/shape_walls.hpp"
#include "input/text/cells.hpp"

namespace metavie {
namespace {

/// A mesh whose volumes all have their materials needs none of its own, and goes by the first.
Entry material_name(const AtomKeys& atom) {
  if (!atom.find("material") && atom.find("materials") && atom.find("shape")->text() == "mesh")
    return part_material_entries(atom).front();
  return atom.at("material", "a name from \"materials\"");
}

bool matches_background(const Material& material, const Case& problem, double wavelength) {
  const Tensor relative = material.permittivity(wavelength) / std::pow(problem.background_index(wavelength), 2);
  return (relative - Tensor::Identity()).norm() < least_contrast;
}

void warn_of_merged_volumes(const Shape& shape, std::vector<std::string>& warnings) {
  constexpr size_t most_named = 6;
  const auto* mesh = std::get_if<UserMesh>(&shape.solid);
  if (mesh == nullptr || mesh->data->volumes.size() < 2 || !shape.build.volume_materials.empty()) return;
  std::vector<std::string> names;
  for (const std::string& volume : mesh->data->volumes) {
    if (names.size() <= most_named) names.push_back(names.size() < most_named ? quoted_excerpt(volume) : "...");
  }
  const std::string warning = fmt::format(
      R"({}: its physical volumes, {}, are all of the atom's one material; to tell them apart, give the atom "materials")",
      mesh->data->file.filename().string(), fmt::join(names, ", "));
  if (std::ranges::count(warnings, warning) == 0) warnings.push_back(warning);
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
    const Shape& shape = problem.defined_atoms.emplace_back(name, read_shape({definition, definition})).second;
    if (const std::string closing = closing_of(shape); !closing.empty())
      definition.find("sidewall_degrees")->refuse(closing);
    (void)materials_.named_by(material_name({definition, definition}));
  }
}

void Catalogue::allow_atom_keys(const Entry& entry, Words others) {
  // An unknown shape brings unknown keys, but is the real cause.
  if (const auto shape = entry.find("shape")) (void)read_shape_name(*shape);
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
  if (is_new) {
    refuse_invisible(kind);
    problem_.kinds.push_back(kind);
  }
  return found->second;
}

void Catalogue::refuse_invisible(const Kind& kind) {
  if (like_background_.empty() || problem_.is_layered()) return;  // In a stack, that depends on where it lies.
  const Indices materials = part_materials(problem_, kind);
  for (const double wavelength : problem_.wavelengths) {
    const auto matches = [&](Index material) { return like_background_.contains({material, wavelength}); };
    if (!std::ranges::all_of(materials, matches)) continue;
    const std::string& name = problem_.materials[materials.front()].name;
    (void)read_material(name, *materials_.find(name), problem_, true);
  }
}

Shape Catalogue::read_shape(const AtomKeys& atom) {
  check_materials(atom);
  return shapes_.read(atom);
}

void Catalogue::check_materials(const AtomKeys& atom) const {
  for (const Entry& name : part_material_entries(atom)) {
    (void)materials_.named_by(name);
    if (name.text().empty()) name.refuse("a part's material needs a name; give it one");
  }
}

Index Catalogue::own_material_of(const Entry& definition) {
  return material_for(material_name({definition, definition}));
}

Index Catalogue::shape_for(const Entry& name, const AtomKeys& atom) {
  const bool as_defined = !has_shape_key(atom.overrides);
  if (as_defined && shape_by_atom_name_.contains(name.text())) return shape_by_atom_name_[name.text()];
  const Index shape = enter_shape(read_shape(atom));
  if (as_defined) shape_by_atom_name_[name.text()] = shape;
  return shape;
}

Index Catalogue::enter_shape(Shape shape) {
  const auto [found, is_new] = shape_by_key_.try_emplace(shape_key(shape), std::ssize(problem_.shapes));
  if (!is_new) return found->second;
  for (const std::string& name : material_names(shape.build)) {
    if (!name.empty()) (void)enter_defined_material(name);
  }
  warn_of_merged_volumes(shape, problem_.warnings);
  problem_.shapes.push_back(std::move(shape));
  return found->second;
}

Index Catalogue::material_for(const Entry& name) {
  if (!material_by_name_.contains(name.text())) (void)materials_.named_by(name);
  return enter_defined_material(name.text());
}

// One that matches the background may still be that of a part, so refuse_invisible() has the last word on it.
Index Catalogue::enter_defined_material(const std::string& name) {
  const auto [found, is_new] = material_by_name_.try_emplace(name, std::ssize(problem_.materials));
  if (!is_new) return found->second;
  const auto known = alike_ != nullptr ? std::span(alike_->materials) : std::span<const Material>();
  const auto same = std::ranges::find(known, name, &Material::name);
  const Entry definition = *materials_.find(name);
  problem_.materials.push_back(same != known.end() ? *same : read_material(name, definition, problem_, false));
  const size_t before = like_background_.size();
  for (const double wavelength : problem_.wavelengths) {
    if (matches_background(problem_.materials.back(), problem_, wavelength))
      like_background_.emplace(found->second, wavelength);
  }
  if (same == known.end() && like_background_.size() == before) (void)read_material(name, definition, problem_, true);
  return found->second;
}

Index Catalogue::enter_material(std::string name, const Entry& material) {
  while (materials_.find(name)) name += '\'';
  const auto [found, is_new] = material_by_name_.try_emplace(name, std::ssize(problem_.materials));
  if (is_new) problem_.materials.push_back(read_material(name, material, problem_, true));
  return found->second;
}

}  // namespace metavie
