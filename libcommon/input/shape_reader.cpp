#include "input/shape_reader.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "input/limits.hpp"
#include "input/named_file.hpp"
#include "input/shape_polygon.hpp"
#include "input/units.hpp"

namespace metavie {
namespace {

const Words& keys_of_shape(const std::string& shape) {
  static const std::map<std::string, Words> keys{{"sphere", {"radius", "inner_radius"}},
                                                 {"cylinder", {"radius", "inner_radius", "height"}},
                                                 {"box", {"size"}},
                                                 {"polygon", {"vertices", "holes", "height"}},
                                                 {"mesh", {"file", "scale", "unit"}}};
  return keys.at(shape);
}

void refuse_keys_of_other_shapes(const Entry& entry, const std::string& shape) {
  const Words& own = keys_of_shape(shape);
  for (const std::string& key : entry.keys()) {
    if (key == "shape" || std::ranges::count(ShapeReader::keys(), key) == 0 || std::ranges::count(own, key) > 0)
      continue;
    entry.find(key)->refuse(
        fmt::format("does not belong to a {}, which takes \"{}\"; remove the key", shape, fmt::join(own, "\", \"")));
  }
}

/// The outer radius and the inner.
std::pair<double, double> read_radii(const AtomKeys& atom, const std::string& shape) {
  const Entry outer = atom.at("radius", fmt::format("the {}'s radius", shape));
  const double radius = outer.positive_length();
  const auto inner = atom.find("inner_radius");
  if (!inner || inner->number(0, limits::largest_number) == 0) return {radius, 0};
  const double inner_radius = inner->positive_length();
  if (inner_radius < radius) return {radius, inner_radius};
  if (atom.overrides.find("inner_radius")) inner->refuse(fmt::format("must be less than the radius, {:g}", radius));
  outer.refuse(fmt::format("must be greater than the inner_radius, {:g}", inner_radius));
}

Solid read_built_in_solid(const AtomKeys& atom, const std::string& shape) {
  const auto height = [&] {
    return atom.at("height", fmt::format("the {}'s height along z", shape)).positive_length();
  };
  if (shape == "box") {
    const std::vector<Entry> size = atom.at("size", "the box's lengths along [x, y, z]").items(3, 3);
    return Box{{size[0].positive_length(), size[1].positive_length(), size[2].positive_length()}};
  }
  if (shape == "polygon") {
    const Entry vertices = atom.at("vertices", "the corners, as a list of [x, y]");
    return read_polygon(vertices, atom.find("holes"), height());
  }
  const auto [radius, inner_radius] = read_radii(atom, shape);
  if (shape == "sphere") return Ball{radius, inner_radius};
  return Cylinder{radius, inner_radius, height()};
}

}  // namespace

std::optional<Entry> AtomKeys::find(const std::string& key) const {
  const auto overridden = overrides.find(key);
  return overridden ? overridden : definition.find(key);
}

Entry AtomKeys::at(const std::string& key, const std::string& hint) const {
  if (auto found = find(key)) return *found;
  // An item that changes the shape answers for the keys that it then needs.
  return (overrides.find("shape") ? overrides : definition).at(key, hint);
}

ShapeReader::ShapeReader(std::filesystem::path case_file, std::string unit)
    : case_file_(std::move(case_file)), unit_(std::move(unit)) {}

const Words& ShapeReader::keys() {
  static const Words all{"shape",    "radius", "inner_radius", "height", "size",
                         "vertices", "holes",  "file",         "scale",  "unit"};
  return all;
}

Shape ShapeReader::read(const AtomKeys& atom) {
  const std::string shape = atom.at("shape", R"("sphere", "cylinder", "box", "polygon" or "mesh")")
                                .word({"sphere", "cylinder", "box", "polygon", "mesh"});
  refuse_keys_of_other_shapes(atom.overrides, shape);
  return shape == "mesh" ? read_mesh(atom) : make_shape(read_built_in_solid(atom, shape));
}

Shape ShapeReader::read_mesh(const AtomKeys& atom) {
  const Entry file = atom.at("file", "the path of a Gmsh or STL file");
  const auto scale = atom.find("scale"), unit = atom.find("unit");
  const std::string own_unit = unit ? unit->word({"nm", "um", "mm", "m"}) : unit_;
  const double factor = (scale ? scale->positive_length() : 1.0) *
                        std::pow(10.0, decimal_exponent_of_unit(own_unit) - decimal_exponent_of_unit(unit_));
  const UserMesh& mesh = mesh_in(file);
  const double extent = factor * mesh.data->boundary.bounds().diagonal().norm();
  if (extent < limits::smallest_length || extent > limits::largest_number) {
    scale.value_or(unit.value_or(file))
        .refuse(fmt::format(R"(the mesh then measures {:g} {} across, outside {:g} to {:g}; check "scale" and "unit")",
                            extent, unit_, limits::smallest_length, limits::largest_number));
  }
  const auto [found, is_new] = shape_by_mesh_and_scale_.try_emplace({mesh.data.get(), factor});
  if (std::ssize(shape_by_mesh_and_scale_) - std::ssize(mesh_by_file_) > limits::mesh_scales) {
    scale.value_or(file).refuse(
        fmt::format("the meshes have over {} different scales; round them", limits::mesh_scales));
  }
  if (is_new) found->second = make_shape(scaled(mesh, factor));
  return found->second;
}

const UserMesh& ShapeReader::mesh_in(const Entry& file) {
  const std::filesystem::path path = named_file(file, case_file_), identity = std::filesystem::canonical(path);
  if (!mesh_by_file_.contains(identity)) mesh_by_file_[identity] = read_user_mesh(path);
  return mesh_by_file_[identity];
}

}  // namespace metavie
