#include <fmt/format.h>
#include <fmt/ranges.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <cctype>

#include "input/dispersion/material_file.hpp"
#include "input/text/cells.hpp"
#include "support/encodings.hpp"
#include "support/layout_case.hpp"
#include "support/property.hpp"

// The forms are those that docs/material-files.md and case-file.md allow. The expected values are those drawn.
namespace metavie {
namespace {

using DrawnWords = std::vector<std::string>;

/// Eighths have few digits, in binary and in decimal, so every form holds them exactly.
double draw_eighths(Index least, Index most) {
  return static_cast<double>(draw_integer(8 * least, 8 * most)) / 8;
}

std::string in_drawn_encoding(std::string text) {
  replace_every(text, "\n", draw_one_of<std::string>({"\n", "\r\n", "\r"}));
  RC_LOG() << text << '\n';
  return draw_one_of<std::string>(
      {text, "\uFEFF" + text, latin1_bytes(text), utf16_bytes(text, false), utf16_bytes(text, true)});
}

/// As Python, NumPy, Fortran and C write it.
std::string number_in_style(double value, Index style) {
  if (style == 0) return fmt::format("{}", value);
  std::string text = style == 1   ? fmt::format("{:.18e}", value)
                     : style == 2 ? fmt::format("{:.9E}", value)
                                  : fmt::format("{:.6f}", value);
  std::ranges::replace(text, 'E', 'D');
  return text;
}

struct DrawnColumn {
  std::string name;
  bool is_length = false;  ///< In nm.
  std::vector<double> values;
};

DrawnColumn draw_column(std::string name, bool is_length, Index rows, Index least, Index most) {
  DrawnColumn column{std::move(name), is_length, {}};
  for (Index row = 0; row < rows; ++row) column.values.push_back(draw_eighths(least, most));
  return column;
}

/// The heading, and then the numbers.
DrawnWords cells_in_drawn_form(const DrawnColumn& column, Index number_style, bool decimal_commas) {
  DrawnWords cells{column.name};
  if (draw_flag()) cells[0][0] = static_cast<char>(std::toupper(cells[0][0]));
  const std::string unit = column.is_length ? draw_one_of<std::string>({"nm", "um", "µm"}) : "";
  if (column.is_length) {
    cells[0] += draw_one_of<std::string>({" (" + unit + ")", " [" + unit + "]", "/" + unit, "_" + unit, " in " + unit});
  }
  for (const double value : column.values) {
    cells.push_back(number_in_style(unit.empty() || unit == "nm" ? value : value / 1000, number_style));
    if (decimal_commas) std::ranges::replace(cells.back(), '.', ',');
  }
  return cells;
}

std::string table_in_drawn_form(const std::vector<DrawnColumn>& columns) {
  const auto separator = draw_one_of<std::string>({",", ", ", ";", "\t", " ", "   "});
  const bool decimal_commas = separator[0] != ',' && draw_flag(), row_numbers = separator[0] != ' ' && draw_flag();
  const std::string quote = draw_flag() ? "\"" : "", ending = draw_flag() ? separator : "";
  const Index number_style = draw_integer(0, 3);
  std::vector<DrawnWords> written;
  for (const DrawnColumn& column : columns) {
    const DrawnWords cells = cells_in_drawn_form(column, number_style, decimal_commas);
    written.insert(written.begin() + draw_integer(0, std::ssize(written)), cells);
  }
  std::string text = draw_one_of<std::string>({"", "Métalentille 2 for 532 nm\n", "% by René\n\n"});
  if (draw_flag()) text += "# ";  // NumPy's header.
  for (size_t line = 0; line < written[0].size(); ++line) {
    DrawnWords cells;
    if (row_numbers) cells.push_back(line == 0 ? "" : std::to_string(line - 1));
    for (const DrawnWords& column : written) cells.push_back(quote + column[line] + quote);
    text += fmt::format("{}{}", fmt::join(cells, separator), ending);
    text += line == 0 ? "\n" : draw_one_of<std::string>({"\n", "\n\n", " # checked\n", "\n// by René\n"});
  }
  return in_drawn_encoding(text);
}

TEST(TextProperties, LayoutTableInAnyFormGivesItsAtoms) {
  check_property(300, [] {
    const Index rows = draw_integer(1, 6);
    std::vector<DrawnColumn> columns{
        draw_column("x", true, rows, -3000, 3000), draw_column("y", true, rows, -3000, 3000),
        draw_column("radius", true, rows, 1, 200), draw_column("angle", false, rows, -360, 360),
        draw_column("z", true, rows, 0, 900)};
    columns.resize(draw_integer(2, 5));
    const Case problem = case_with_layout_file("t.csv", table_in_drawn_form(columns),
                                               R"({"layout": {"kind": "table", "atom": "ball"}})", "{}");
    RC_ASSERT(std::ssize(problem.atoms) == rows);
    for (Index row = 0; row < rows; ++row) {
      const auto drawn = [&](size_t i, double absent) { return i < columns.size() ? columns[i].values[row] : absent; };
      const Atom& atom = problem.atoms[row];
      RC_ASSERT(atom.position.x() == drawn(0, 0));
      RC_ASSERT(atom.position.y() == drawn(1, 0));
      RC_ASSERT(shape_of_atom(problem, row).radius == drawn(2, 100));  // That of the sample case's ball.
      RC_ASSERT(std::abs(atom.angle - drawn(3, 0) * pi / 180) < 1e-14);
      RC_ASSERT(atom.position.z() == drawn(4, 0));
    }
  });
}

TEST(TextProperties, MaterialTableInAnyFormGivesItsIndices) {
  check_property(300, [] {
    const Index rows = draw_integer(1, 6);
    std::vector<DrawnColumn> columns{draw_column("wavelength", true, rows, 100, 400),
                                     draw_column("n", false, rows, 0, 5), draw_column("k", false, rows, 0, 9)};
    std::vector<double>& wavelengths = columns[0].values;
    std::partial_sum(wavelengths.begin(), wavelengths.end(), wavelengths.begin());
    if (draw_flag()) std::ranges::reverse(wavelengths);
    if (draw_flag()) columns.pop_back();
    const ScratchFolder folder;
    std::ofstream(folder / "n.csv", std::ios::binary) << table_in_drawn_form(columns);
    DrawnWords notes;
    const Dispersion dispersion = read_material_file(folder / "n.csv", {}, notes);
    for (Index row = 0; row < rows; ++row) {
      const Complex drawn(columns[1].values[row], columns.size() > 2 ? columns[2].values[row] : 0);
      RC_ASSERT(std::abs(dispersion.index_at(wavelengths[row] / 1000) - drawn) < 1e-12);  // Rounding of the unit.
    }
  });
}

std::string draw_json_gap() {
  return draw_one_of<std::string>({"", " ", "\n\t", "\u00A0", " // \"René\", 1d2 ]\n", "/* , } // \" */"});
}

std::string json_in_drawn_form(const nlohmann::json& value) {
  if (value.is_number()) return number_in_style(value.get<double>(), draw_integer(0, 3));
  if (!value.is_structured()) return value.dump();
  DrawnWords members;
  for (auto member = value.begin(); member != value.end(); ++member) {
    std::string text = draw_json_gap();
    if (value.is_object()) text += nlohmann::json(member.key()).dump() + draw_json_gap() + ":";
    text += json_in_drawn_form(*member);
    text += draw_json_gap();
    members.insert(members.begin() + (value.is_object() ? draw_integer(0, std::ssize(members)) : std::ssize(members)),
                   text);
  }
  if (draw_flag()) members.push_back(draw_json_gap());  // A trailing comma.
  return fmt::format("{}{}{}", value.is_object() ? '{' : '[', fmt::join(members, ","), value.is_object() ? '}' : ']');
}

/// It holds what would be a comment, an exponent or a trailing comma outside a string.
std::string draw_awkward_name() {
  std::string name;
  for (Index parts = draw_integer(1, 4); parts > 0; --parts) {
    name += draw_one_of<std::string>({"a", "ré1", "1d2", "//", "/*", ",]", "\"", "\\"});
  }
  return name;
}

TEST(TextProperties, CaseInAnyFormGivesItsValues) {
  check_property(100, [] {
    const std::string material = draw_awkward_name(), atom = draw_awkward_name(), light = draw_awkward_name();
    const double wavelength = draw_eighths(300, 2000);
    const Complex permittivity{draw_eighths(2, 20), draw_eighths(0, 5)};
    auto clean = nlohmann::json::parse(R"({"unit": "nm", "layout": {"kind": "list"},
      "incidences": [{"kind": "plane_wave", "direction": [0, 0, 1], "polarization": [1, 0, 0]}]})");
    clean["wavelength"] = wavelength;
    clean["materials"][material]["permittivity"] = {permittivity.real(), permittivity.imag()};
    clean["atoms"][atom] = {{"shape", "sphere"}, {"radius", 1}, {"material", material}};
    clean["incidences"][0]["name"] = light;
    std::vector<std::array<double, 4>> balls(draw_integer(1, 4));
    for (std::array<double, 4>& ball : balls) {
      ball = {draw_eighths(-900, 900), draw_eighths(-900, 900), draw_eighths(-900, 900), draw_eighths(1, 90)};
      clean["layout"]["items"].push_back(
          {{"atom", atom}, {"position", {ball[0], ball[1], ball[2]}}, {"radius", ball[3]}});
    }
    const ScratchFolder folder;
    std::ofstream(folder / "c.json", std::ios::binary) << in_drawn_encoding(json_in_drawn_form(clean));
    const Case problem = read_case(folder / "c.json");
    RC_ASSERT(problem.wavelengths == std::vector<double>(1, wavelength));
    RC_ASSERT(problem.materials.at(0).name == material);
    RC_ASSERT(problem.materials[0].permittivity(wavelength)(0, 0) == permittivity);
    RC_ASSERT(problem.incidences.at(0).name == light);
    std::vector<std::array<double, 4>> read;
    for (Index i = 0; i < std::ssize(problem.atoms); ++i) {
      const Vec3& position = problem.atoms[i].position;
      read.push_back({position.x(), position.y(), position.z(), shape_of_atom(problem, i).radius});
    }
    RC_ASSERT(read == balls);
  });
}

}  // namespace
}  // namespace metavie
