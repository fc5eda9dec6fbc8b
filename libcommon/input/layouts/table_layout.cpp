#include "input/layouts/table_layout.hpp"

#include <fmt/format.h>

#include <utility>

#include "input/layouts/layout_headings.hpp"
#include "input/layouts/numpy_array.hpp"
#include "input/layouts/numpy_table.hpp"
#include "input/layouts/table_kinds.hpp"
#include "input/limits.hpp"
#include "input/named_file.hpp"
#include "input/packed_files.hpp"
#include "input/text/text_file.hpp"
#include "platform/errors.hpp"

namespace metavie {

namespace {

std::vector<TextTable> read_layout_tables(const Entry& layout, const std::filesystem::path& file, Case& problem) {
  std::string bytes = read_input_bytes(file, limits::table_bytes);
  if (!is_npy(bytes) && !is_zip(bytes)) {
    std::string text = decoded_text(std::exchange(bytes, {}), file);  // A large table is then held once.
    return parse_text_tables(std::move(text), file, is_layout_column);
  }
  const auto names = layout.find("columns");
  std::vector<TextTable> tables;
  tables.push_back(
      read_numpy_table(bytes, file, names ? names->items(2, limits::table_columns).size() : 0, problem.notes));
  return tables;
}

}  // namespace

std::vector<Atom> table_atoms(const Entry& layout, Catalogue& catalogue, Case& problem) {
  layout.allow_keys({"kind", "file", "atom", "columns", "unit", "z", "shift"});
  const auto file = named_file(layout.at("file", "the path of a table"), problem.file);
  TableKinds kinds(layout, catalogue);
  std::vector<Atom> atoms;
  std::vector<size_t> lines;
  std::vector<TextTable> tables = read_layout_tables(layout, file, problem);
  const bool is_array = tables[0].is_array;
  if (tables.size() > 1 && tables[0].header_line == 0) {
    throw InputError(file, fmt::format("line {}", tables[0].row_lines[0]), "",
                     fmt::format("may be an atom or a title, as it stands above the header in line {}; start it with "
                                 "#, or move the header up",
                                 tables[1].header_line));
  }
  for (TextTable& text : tables) {
    const LayoutTable table(std::move(text), layout, problem);
    lines.insert(lines.end(), table.text().row_lines.begin(), table.text().row_lines.end());
    if (std::ssize(lines) > limits::atoms) {
      throw InputError(file, fmt::format("line {}", lines[limits::atoms]), "",
                       fmt::format("the table has over {} atoms; use fewer", limits::atoms));
    }
    for (size_t row = 0; row < table.text().row_count(); ++row) {
      const Vec3 position{table.value(row, Quantity::x), table.value(row, Quantity::y), table.value(row, Quantity::z)};
      atoms.push_back(
          {.kind = kinds.kind_of_row(table, row), .position = position, .angle = table.value(row, Quantity::angle)});
    }
  }
  problem.atom_origin = [name = file.filename().string(), lines = std::move(lines), is_array](Index atom) {
    return fmt::format("the atom in {} {} of {}", is_array ? "row" : "line", lines[atom], name);
  };
  return atoms;
}

}  // namespace metavie
