#include "artifacts/layout_csv.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <set>

#include "input/shape_parts.hpp"
#include "input/text/cells.hpp"
#include "platform/errors.hpp"

namespace metavie {
namespace {

/// A leading apostrophe keeps a spreadsheet from evaluating it.
std::string text_cell(std::string text) {
  const size_t start = text.find_first_not_of(" \t\r\n");
  if (start != std::string::npos && std::string_view("=+-@").find(text[start]) != std::string_view::npos)
    text.insert(text.begin(), '\'');
  replace_every(text, "\"", "\"\"");
  return '"' + text + '"';
}

std::map<std::string, double> size_cells(const Shape& shape) {
  std::map<std::string, double> cells;
  std::visit(
      [&](const auto& solid) {
        if constexpr (requires { solid.radius; }) cells["radius"] = solid.radius;
        if constexpr (requires { solid.inner_radius; }) cells["inner_radius"] = solid.inner_radius;
        if constexpr (requires { solid.height; }) cells["height"] = solid.height;
        if constexpr (requires { solid.size; })
          cells = {{"size_x", solid.size.x()}, {"size_y", solid.size.y()}, {"height", solid.size.z()}};
        if constexpr (requires { solid.corner_radius; }) cells["corner_radius"] = solid.corner_radius;
        if constexpr (requires { solid.arm_width; }) cells["arm_width"] = solid.arm_width;
      },
      with_core_as_hollow(shape));
  cells["sidewall_degrees"] = shape.build.sidewall_degrees;
  std::erase_if(cells, [](const auto& cell) { return cell.second == 0; });
  return cells;
}

/// Whether a row's sizes can turn the one into the other.
bool differ_by_sizes(const Shape& a, const Shape& b) {
  if (a.build.caps != b.build.caps ||
      (size_cells(b).contains("inner_radius") && a.build.core_material != b.build.core_material))
    return false;
  const auto *one = std::get_if<RegularPolygon>(&a.solid), *other = std::get_if<RegularPolygon>(&b.solid);
  if (one != nullptr && other != nullptr) return one->sides == other->sides;
  const auto *first = std::get_if<Polygon>(&a.solid), *second = std::get_if<Polygon>(&b.solid);
  if (first != nullptr && second != nullptr) return first->outline == second->outline && first->holes == second->holes;
  return a.solid.index() == b.solid.index() &&
         (!std::holds_alternative<UserMesh>(a.solid) || shape_key(a) == shape_key(b));
}

/// Empty for a built-in solid of one part that is like none of "atoms", as one from a mask may be.
std::string defined_name(const Case& problem, Index kind) {
  const Shape& shape = problem.shapes[problem.kinds[kind].shape];
  if (const auto name = atom_like(problem, shape)) return *name;
  if (is_built_in(shape.solid) && material_names(shape.build).size() == 1) return "";
  throw InputError(
      problem.file, "layout", "",
      fmt::format(
          R"({} has a shape that is none of "atoms", and a table cannot hold it; use --gds, or define it there)",
          describe_atom(problem, std::ranges::find(problem.atoms, kind, &Atom::kind) - problem.atoms.begin())));
}

}  // namespace

std::optional<std::string> atom_like(const Case& problem, const Shape& shape) {
  const auto defined =
      std::ranges::find_if(problem.defined_atoms, [&](const auto& one) { return differ_by_sizes(one.second, shape); });
  return defined != problem.defined_atoms.end() ? std::optional(defined->first) : std::nullopt;
}

std::string layout_csv(const Case& problem) {
  std::set<std::string> sizes;
  for (const Shape& shape : problem.shapes) {
    for (const auto& [name, value] : size_cells(shape)) sizes.insert(name);
  }
  // A row must say so if it lacks what its atom has.
  for (const auto& [atom, shape] : problem.defined_atoms) {
    for (const char* name : {"corner_radius", "sidewall_degrees"}) {
      if (size_cells(shape).contains(name)) sizes.insert(name);
    }
    if (shape.build.core_radius > 0) sizes.insert("inner_radius");
  }
  std::vector<std::string> of_kinds;
  for (Index kind = 0; kind < std::ssize(problem.kinds); ++kind) {
    std::map<std::string, double> own = size_cells(problem.shapes[problem.kinds[kind].shape]);
    std::string& cells = of_kinds.emplace_back(text_cell(defined_name(problem, kind)) + "," +
                                               text_cell(problem.materials[problem.kinds[kind].material].name));
    for (const std::string& name : sizes) cells += fmt::format(",{}", own[name]);
  }
  std::string text = fmt::format("x ({0}),y ({0}),z ({0}),angle (deg),atom,material", problem.unit);
  for (const std::string& name : sizes)
    text += fmt::format(",{} ({})", name, name == "sidewall_degrees" ? "deg" : problem.unit);
  for (const auto& [kind, position, angle] : problem.atoms)
    fmt::format_to(std::back_inserter(text), "\n{},{},{},{:.14g},{}", position.x(), position.y(), position.z(),
                   angle * 180 / pi, of_kinds[kind]);
  return text + "\n";
}

}  // namespace metavie
