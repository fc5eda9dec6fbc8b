#include "best_case.hpp"

#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "artifacts/layout_csv.hpp"
#include "input/entry.hpp"
#include "input/face_cuts.hpp"
#include "input/json_text.hpp"
#include "input/named_file.hpp"
#include "input/shape_parts.hpp"
#include "platform/pending_file.hpp"

namespace metavie {
namespace {

using nlohmann::json;

json outline_json(const Outline& outline) {
  json corners = json::array();
  for (const Vec2& corner : outline) corners.push_back({corner.x(), corner.y()});
  return corners;
}

/// As "atoms" would define it, but for its material.
json definition_of(const Shape& shape) {
  const Solid solid = with_core_as_hollow(shape);
  json definition{{"shape", std::array{"sphere", "cylinder", "box", "polygon", "mesh", "ellipse", "ellipsoid", "cross",
                                       "regular_polygon"}[solid.index()]}};
  using enum Quantity;
  const bool has_three_sizes = has_size(solid, size_x);
  if (has_three_sizes) definition["size"] = {size_of(solid, size_x), size_of(solid, size_y), size_of(solid, height)};
  for (const Quantity size : {radius, inner_radius, height, corner_radius, arm_width}) {
    if (has_size(solid, size) && !(size == height && has_three_sizes)) definition[key_of(size)] = size_of(solid, size);
  }
  if (const auto* regular = std::get_if<RegularPolygon>(&solid)) definition["sides"] = regular->sides;
  if (const auto* polygon = std::get_if<Polygon>(&solid)) {
    definition["vertices"] = outline_json(polygon->outline);
    for (const Outline& hole : polygon->holes) definition["holes"].push_back(outline_json(hole));
  }
  if (shape.build.sidewall_degrees != 0) definition["sidewall_degrees"] = shape.build.sidewall_degrees;
  if (shape.build.core_radius > 0) definition["inner_material"] = shape.build.core_material;
  for (const Cap& cap : shape.build.caps)
    definition["caps"].push_back({{"height", cap.height}, {"material", cap.material}});
  return definition;
}

/// A mask, a list's own keys and a table's n and k make shapes and materials that the case does not name.
void define_all_parts(Case& problem, json& document) {
  for (const Material& material : problem.materials) {
    if (document["materials"].contains(material.name)) continue;
    const Complex permittivity = material.permittivity(problem.wavelengths.front())(0, 0);
    document["materials"][material.name] = {{"permittivity", {permittivity.real(), permittivity.imag()}}};
  }
  for (const Kind& kind : problem.kinds) {
    const Shape& shape = problem.shapes[kind.shape];
    const auto* polygon = std::get_if<Polygon>(&shape.solid);
    if (atom_like(problem, shape) || std::holds_alternative<UserMesh>(shape.solid) ||
        (polygon != nullptr && polygon->is_curved))
      continue;
    std::string name = fmt::format("atom-{}", problem.defined_atoms.size() + 1);
    while (document["atoms"].contains(name)) name += '\'';
    (document["atoms"][name] = definition_of(shape))["material"] = problem.materials[kind.material].name;
    problem.defined_atoms.emplace_back(name, shape);
  }
}

/// Each file that is named gets a copy beside the new case. A mesh's "materials" has the names of its volumes for keys.
void rename_files(json& value, const std::string& key, const std::filesystem::path& case_file, BestCase& best) {
  if (!value.is_structured()) return;
  for (const auto& item : value.items()) rename_files(item.value(), item.key(), case_file, best);
  if (key == "materials" || !value.is_object() || !value.contains("file") || !value["file"].is_string()) return;
  const std::filesystem::path source = named_file(Entry(value["file"], case_file), case_file);
  const std::string name = fmt::format("input-{}-{}", best.inputs.size() + 1, source.filename().string());
  best.inputs[name] = source;
  value["file"] = name;
}

/// A variable that was bound to the start would now be bound to another.
void keep_ranges(json& document) {
  json& vary = document["design"]["vary"];
  for (const json given = vary; const auto& item : given.items()) {
    if (item.value().contains("within")) vary.erase(item.key());
  }
  if (vary.empty()) document.erase("design");
}

}  // namespace

BestCase best_case(const Case& problem, const Array& layout) {
  Case changed = problem;
  std::tie(changed.shapes, changed.kinds, changed.atoms) = std::tie(layout.shapes, layout.kinds, layout.atoms);
  for (Shape& shape : changed.shapes) shape = uncut(shape);
  json document = parse_json(read_input_text(problem.file), problem.file);
  for (const char* key : {"$schema", "layout"}) document.erase(key);
  define_all_parts(changed, document);
  BestCase best{"", layout_csv(changed), {}};
  rename_files(document, "", problem.file, best);
  keep_ranges(document);
  document.update({{"format_version", 1}, {"layout", {{"kind", "table"}, {"file", "layout.csv"}}}});
  best.text = document.dump(2, ' ', false, json::error_handler_t::replace) + "\n";
  return best;
}

void write_best_case(const BestCase& best, const std::filesystem::path& folder) {
  std::filesystem::create_directories(folder);
  for (const auto& [name, source] : best.inputs) {
    std::filesystem::remove(folder / name);  // A copy of a read-only file cannot be overwritten.
    std::filesystem::copy_file(source, folder / name);
  }
  write_text_atomically(folder / "layout.csv", best.layout);
  write_text_atomically(folder / "case.json", best.text);
}

}  // namespace metavie
