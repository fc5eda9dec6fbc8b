#include "input/shape_reader.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "input/arcs.hpp"
#include "input/limits.hpp"
#include "input/mesh_volumes.hpp"
#include "input/named_file.hpp"
#include "input/shape_parts.hpp"
#include "input/shape_polygon.hpp"
#include "input/shape_section.hpp"
#include "input/shape_walls.hpp"
#include "input/suggestion.hpp"
#include "input/units.hpp"

namespace metavie {
namespace {

const Words shape_names{"sphere", "cylinder",        "box",     "ellipse", "ellipsoid",
                        "cross",  "regular_polygon", "polygon", "mesh"};

const Words& keys_of_shape(const std::string& shape) {
  static const std::map<std::string, Words> keys{
      {"sphere", {"radius", "inner_radius", "inner_material"}},
      {"cylinder", {"radius", "inner_radius", "height", "inner_material", "sidewall_degrees", "caps"}},
      {"box", {"size", "corner_radius", "sidewall_degrees", "caps"}},
      {"ellipse", {"size", "sidewall_degrees", "caps"}},
      {"ellipsoid", {"size"}},
      {"cross", {"size", "arm_width", "sidewall_degrees", "caps"}},
      {"regular_polygon", {"sides", "radius", "height", "sidewall_degrees", "caps"}},
      {"polygon", {"vertices", "holes", "height", "sidewall_degrees", "caps"}},
      {"mesh", {"file", "scale", "unit", "materials"}}};
  return keys.at(shape);
}

void refuse_keys_of_other_shapes(const Entry& entry, const std::string& shape) {
  const Words& own = keys_of_shape(shape);
  for (const std::string& key : entry.keys()) {
    if (key == "shape" || std::ranges::count(ShapeReader::keys(), key) == 0 || std::ranges::count(own, key) > 0)
      continue;
    entry.find(key)->refuse(fmt::format("does not belong to {} {}, which takes \"{}\"; remove the key",
                                        shape[0] == 'e' ? "an" : "a", shape, fmt::join(own, "\", \"")));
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

Solid read_solid_with_size(const AtomKeys& atom, const std::string& shape) {
  const Entry given = atom.at("size", fmt::format("the {}'s lengths along [x, y, z]", shape));
  const std::vector<Entry> items = given.items(3, 3);
  const Vec3 size{items[0].positive_length(), items[1].positive_length(), items[2].positive_length()};
  if (shape == "ellipse") return Ellipse{size};
  if (shape == "ellipsoid") return Ellipsoid{size};
  const std::string key = shape == "box" ? "corner_radius" : "arm_width";
  const auto detail = shape == "box" ? atom.find(key) : atom.at(key, "the width of both bars");
  Solid solid = Box{size, read_optional_length(shape == "box" ? detail : std::nullopt)};
  if (shape == "cross") solid = Cross{size, detail->positive_length()};
  if (const std::string misfit = misfit_of(solid); !misfit.empty())
    (atom.overrides.find(key) ? *detail : given).refuse(misfit);
  return solid;
}

/// So many vertices cannot each have a cell, and mostly stand for a curve.
Polygon smoothed_if_dense(Polygon polygon) {
  constexpr Index most_plain_vertices = 128;
  constexpr double share_of_radius = 5e-4;
  if (polygon.corner_count() <= most_plain_vertices) return polygon;
  const double tolerance = share_of_radius * measure_section(polygon).reach;
  return with_arcs(std::move(polygon), tolerance);
}

Solid read_built_in_solid(const AtomKeys& atom, const std::string& shape) {
  const auto height = [&] {
    return atom.at("height", fmt::format("the {}'s height along z", shape)).positive_length();
  };
  if (std::ranges::count(keys_of_shape(shape), "size") > 0) return read_solid_with_size(atom, shape);
  if (shape == "regular_polygon") {
    return RegularPolygon{atom.at("sides", "their number").integer(3, limits::polygon_sides),
                          atom.at("radius", "from the centre to the corners").positive_length(), height()};
  }
  if (shape == "polygon") {
    const Entry vertices = atom.at("vertices", "the corners, as a list of [x, y]");
    return smoothed_if_dense(read_polygon(vertices, atom.find("holes"), height()));
  }
  const auto [radius, inner_radius] = read_radii(atom, shape);
  if (shape == "sphere") return Ball{radius, inner_radius};
  return Cylinder{radius, inner_radius, height()};
}

}  // namespace

std::string read_shape_name(const Entry& name) {
  static const std::map<std::string, std::string> ways{{"cone", R"(a "cylinder" with "sidewall_degrees")"},
                                                       {"frustum", R"(a "cylinder" with "sidewall_degrees")"},
                                                       {"pyramid", R"(a "box" with "sidewall_degrees")"},
                                                       {"ring", R"(a "cylinder" with an "inner_radius")"},
                                                       {"shell", R"(a "sphere" with an "inner_radius")"},
                                                       {"pillar", R"(a "cylinder")"},
                                                       {"disc", R"(a "cylinder")"},
                                                       {"disk", R"(a "cylinder")"},
                                                       {"cube", R"(a "box")"},
                                                       {"fin", R"(a "box")"},
                                                       {"hexagon", R"(a "regular_polygon")"}};
  std::string given = name.text();
  if (std::ranges::count(shape_names, given) > 0) return given;
  const auto way = ways.find(given);
  name.refuse("unknown shape; " + (way != ways.end() ? "give it as " + way->second : suggest(given, shape_names)));
}

double read_optional_length(const std::optional<Entry>& entry) {
  return !entry || entry->number(0, limits::largest_number) == 0 ? 0 : entry->positive_length();
}

Build read_build(const AtomKeys& atom) {
  Build build;
  if (const auto degrees = atom.find("sidewall_degrees"))
    build.sidewall_degrees = degrees->number(-most_sidewall_degrees, most_sidewall_degrees) + 0.0;
  const auto caps = atom.find("caps");
  for (const Entry& cap : caps ? caps->items(0, limits::caps) : std::vector<Entry>()) {
    cap.allow_keys({"height", "material"});
    const std::string material = cap.at("material", "a name from \"materials\"").text();
    const double height = read_optional_length(cap.at("height", "the cap's own, along z"));
    if (height > 0) build.caps.push_back({height, material, material});
  }
  return build;
}

std::vector<Entry> part_material_entries(const AtomKeys& atom) {
  std::vector<Entry> names;
  if (const auto core = atom.find("inner_material"); core && !core->is_null()) names.push_back(*core);
  const auto caps = atom.find("caps"), volumes = atom.find("materials");
  for (const Entry& cap : caps ? caps->items(0, limits::caps) : std::vector<Entry>())
    names.push_back(cap.at("material", "a name from \"materials\""));
  for (const std::string& volume : volumes ? volumes->keys() : std::vector<std::string>()) {
    if (!volumes->find(volume)->is_null()) names.push_back(*volumes->find(volume));
  }
  return names;
}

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
  static const Words all{
      "shape", "radius",         "inner_radius", "height",        "size",      "vertices", "holes",
      "file",  "scale",          "unit",         "corner_radius", "arm_width", "sides",    "sidewall_degrees",
      "caps",  "inner_material", "materials"};
  return all;
}

Shape ShapeReader::read(const AtomKeys& atom) {
  static const std::string choices = fmt::format("one of \"{}\"", fmt::join(shape_names, "\", \""));
  const std::string shape = read_shape_name(atom.at("shape", choices));
  refuse_keys_of_other_shapes(atom.overrides, shape);
  if (shape == "mesh") return read_mesh(atom);
  Solid solid = read_built_in_solid(atom, shape);
  Build build = is_extrusion(solid) ? read_build(atom) : Build();
  if (const auto core = atom.find("inner_material"); core && !core->is_null()) {
    if (atom.overrides.find("inner_material") && !atom.find("inner_radius"))
      core->refuse(R"(there is nothing for it to fill; give an "inner_radius")");
    build.core_material = core->text();
  }
  return make_shape_with_core(std::move(solid), std::move(build));
}

Shape ShapeReader::read_mesh(const AtomKeys& atom) {
  const Entry file = atom.at("file", "the path of a Gmsh or STL file");
  const auto scale = atom.find("scale"), unit = atom.find("unit");
  const std::string own_unit = unit ? unit->word({"nm", "um", "mm", "m"}) : unit_;
  const double factor = (scale ? scale->positive_length() : 1.0) *
                        std::pow(10.0, decimal_exponent_of_unit(own_unit) - decimal_exponent_of_unit(unit_));
  const auto& [mesh, build] = mesh_in(file, atom);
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
  if (is_new) found->second = make_shape(scaled(mesh, factor), build);
  return found->second;
}

const std::pair<UserMesh, Build>& ShapeReader::mesh_in(const Entry& file, const AtomKeys& atom) {
  const std::filesystem::path path = named_file(file, case_file_);
  const auto materials = atom.find("materials");
  const bool has_own = atom.find("material").has_value();
  std::vector<std::string> identity{std::filesystem::canonical(path).string()};
  for (const std::string& volume : materials ? materials->keys() : std::vector<std::string>()) {
    const Entry name = *materials->find(volume);
    identity.insert(identity.end(),
                    {volume, name.is_null() ? "" : fmt::format("={}", name.text()), has_own ? "own" : ""});
  }
  if (const auto known = mesh_by_file_.find(identity); known != mesh_by_file_.end()) return known->second;
  MeshListing listing = read_mesh_listing(path);
  Build build;
  if (materials) build.volume_materials = assign_volumes(listing, *materials, has_own);
  return mesh_by_file_[identity] = {make_user_mesh(listing), std::move(build)};
}

}  // namespace metavie
