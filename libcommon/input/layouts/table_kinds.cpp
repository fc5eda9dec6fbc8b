#include "input/layouts/table_kinds.hpp"

#include <fmt/format.h>

#include <cmath>
#include <nlohmann/json.hpp>

#include "input/limits.hpp"
#include "input/shape_parts.hpp"
#include "input/shape_walls.hpp"

namespace metavie {
namespace {

void check_size(const LayoutTable& table, size_t row, Quantity size, double value) {
  if (size == Quantity::sidewall_degrees) {
    if (std::abs(value) > most_sidewall_degrees)
      table.refuse(row, size,
                   fmt::format("must be from -{0:g} to {0:g} degrees, where 0 is upright", most_sidewall_degrees));
  } else if (size == Quantity::corner_radius) {
    if (value < limits::smallest_length && value != 0)
      table.refuse(row, size, "must be a length, or 0 for sharp corners");
  } else if (value < limits::smallest_length && !(value == 0 && is_inner_size(size))) {
    table.refuse(row, size,
                 is_inner_size(size) ? "must be a length, or 0 for a solid atom"
                                     : "must be greater than 0; to leave a site empty, remove its row");
  }
}

void refuse_misfit(const Solid& solid, const LayoutTable& table, size_t row) {
  const std::string misfit = misfit_of(solid);
  using enum Quantity;
  for (const Quantity size : {std::holds_alternative<Box>(solid) ? corner_radius : arm_width, side, size_y, size_x}) {
    if (!misfit.empty() && table.has(size)) table.refuse(row, size, misfit);
  }
}

/// What a table of several shapes holds where a column does not apply.
bool is_placeholder_cell(std::string_view cell) {
  const auto number = parse_cell_number(cell);
  return number ? *number == 0 || std::isnan(*number) : cell.empty() || cell == "-" || cell == "NA";
}

template <class AnySolid>
void refuse_filled_bore(const AnySolid& solid, const LayoutTable& table, size_t row) {
  if constexpr (requires { solid.inner_radius; }) {
    if (solid.inner_radius < solid.radius) return;
    for (const Quantity size :
         {Quantity::inner_radius, Quantity::inner_diameter, Quantity::radius, Quantity::diameter}) {
      if (!table.has(size)) continue;
      table.refuse(
          row, size,
          fmt::format("the inner radius, {:g}, must be less than the radius, {:g}", solid.inner_radius, solid.radius));
    }
  }
}

}  // namespace

TableKinds::TableKinds(const Entry& layout, Catalogue& catalogue) : layout_(layout), catalogue_(catalogue) {
  if (const auto name = layout.find("atom")) default_template_ = &template_named(*name);
}

Index TableKinds::kind_of_row(const LayoutTable& table, size_t row) {
  Template& atom = template_of_row(table, row);
  return catalogue_.enter_kind({shape_of_row(atom, table, row), material_of_row(atom, table, row)});
}

TableKinds::Template& TableKinds::template_named(const Entry& name) {
  const Entry definition = catalogue_.definition_of(name);
  Template atom{definition, catalogue_.read_shape({definition, definition}), std::nullopt, {}};
  return template_by_name_.try_emplace(name.text(), std::move(atom)).first->second;
}

TableKinds::Template& TableKinds::template_of_row(const LayoutTable& table, size_t row) {
  const std::string_view name = table.cell(row, Quantity::atom);
  if (name.empty()) {
    if (default_template_) return *default_template_;
    return template_named(layout_.at("atom", fmt::format(R"(a name from "atoms", as {} of {} names none)",
                                                         table.text().place(row), table.text().file.string())));
  }
  if (const auto found = template_by_name_.find(name); found != template_by_name_.end()) return found->second;
  const nlohmann::json value = name;
  return template_named(Entry(value, table.text().file, table.place(row, Quantity::atom)));
}

Index TableKinds::shape_of_row(Template& atom, const LayoutTable& table, size_t row) {
  Sizes sizes;
  for (const auto& [size, column] : table.columns()) {
    if (!is_shape_size(size)) continue;
    if (!has_size(atom.shape.solid, size)) {
      if (is_placeholder_cell(table.cell(row, size))) continue;
      table.refuse(
          row, size,
          fmt::format(
              R"(does not belong to a {}; leave the cell empty, name another atom, or "skip" the column in layout.columns)",
              atom.definition.find("shape")->text()));
    }
    const double value = table.value(row, size);
    check_size(table, row, size, value);
    sizes.emplace_back(size, value);
  }
  if (const auto found = atom.shape_by_sizes.find(sizes); found != atom.shape_by_sizes.end()) return found->second;
  if (!sizes.empty() && sizes[0].first == Quantity::scale) {
    return atom.shape_by_sizes[sizes] = catalogue_.enter_shape(scaled_mesh(atom, table, row));
  }
  Solid solid = with_core_as_hollow(atom.shape);
  Build build = atom.shape.build;
  // The atom's own inner radius may be 0, and so have left it no core.
  if (const auto core = atom.definition.find("inner_material"); core && !core->is_null())
    build.core_material = core->text();
  if (table.has(Quantity::sidewall_degrees) && is_extrusion(solid))
    build.sidewall_degrees = table.value(row, Quantity::sidewall_degrees);
  for (const auto& [size, value] : sizes) set_size(solid, size, value);
  std::visit([&](const auto& each) { refuse_filled_bore(each, table, row); }, solid);
  refuse_misfit(solid, table, row);
  return atom.shape_by_sizes[sizes] = catalogue_.enter_shape(make_shape_with_core(std::move(solid), std::move(build)));
}

Shape TableKinds::scaled_mesh(const Template& atom, const LayoutTable& table, size_t row) {
  const nlohmann::json keys{{"scale", table.value(row, Quantity::scale)}};
  const Entry overrides(keys, table.text().file, table.text().place(row));
  return catalogue_.read_shape({atom.definition, overrides});
}

Index TableKinds::material_of_row(Template& atom, const LayoutTable& table, size_t row) {
  if (table.has(Quantity::n)) return material_of_index(table, row);
  const std::string_view name = table.cell(row, Quantity::material);
  if (name.empty()) {
    if (!atom.material) atom.material = catalogue_.own_material_of(atom.definition);
    return *atom.material;
  }
  if (const auto found = material_by_name_.find(name); found != material_by_name_.end()) return found->second;
  const nlohmann::json value = name;
  const Entry entry(value, table.text().file, table.place(row, Quantity::material));
  return material_by_name_[std::string(name)] = catalogue_.material_for(entry);
}

Index TableKinds::material_of_index(const LayoutTable& table, size_t row) {
  const double n = table.value(row, Quantity::n), k = table.value(row, Quantity::k);
  if (const auto found = material_by_index_.find({n, k}); found != material_by_index_.end()) return found->second;
  if (n < 0 || (n == 0 && k == 0)) table.refuse(row, Quantity::n, "must be greater than 0");
  if (k < 0) {
    table.refuse(
        row, Quantity::k,
        R"(a negative k means gain, as time dependence is exp(-i omega t); make it positive for loss, or name a material that has "gain": true in a column "material")");
  }
  const nlohmann::json keys{{"index", {n, k}}};
  const Entry material(keys, table.text().file, table.text().place(row));
  // fmt prints the shortest text that reads back as the same number, so the names are distinct.
  return material_by_index_[{n, k}] = catalogue_.enter_material(fmt::format("n={} k={}", n, k), material);
}

}  // namespace metavie
