#include "input/layouts/cell_table.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "input/layouts/rounding.hpp"
#include "input/limits.hpp"
#include "input/named_file.hpp"
#include "input/suggestion.hpp"
#include "input/text/named_columns.hpp"
#include "input/text/text_file.hpp"
#include "input/units.hpp"
#include "platform/errors.hpp"

namespace metavie {
namespace {

/// The key of an atom that a column names, as in "atoms.post.size.0" or "Radius (nm)"; or nothing.
std::string size_key_of(const TableColumn& column) {
  const std::string& heading = column.heading;
  if (heading.find(".caps.") != std::string::npos) return "";
  for (const char* key :
       {"inner_radius", "radius", "height", "scale", "size.0", "size.1", "size.2", "corner_radius", "arm_width"}) {
    if (column.name == parse_heading(key).name ||
        (heading.starts_with("atoms.") && heading.ends_with(fmt::format(".{}", key))))
      return key;
  }
  return "";
}

bool are_close(double a, double b) {
  return std::abs(a - b) <= 1e-6 * std::max(std::abs(a), std::abs(b));
}

class CellTableReader {
 public:
  CellTableReader(TextTable text, const Entry& layout, const Case& problem, bool is_reflected)
      : text_(std::move(text)), layout_(layout), problem_(problem), is_reflected_(is_reflected) {
    for (size_t column = 0; column < text_.columns.size(); ++column) {
      if (!by_heading_.try_emplace(text_.columns[column].heading, column).second &&
          !text_.columns[column].heading.empty())
        refuse_header(text_,
                      fmt::format("has two columns {}; keep one", quoted_excerpt(text_.columns[column].heading)));
      if (const std::string key = size_key_of(text_.columns[column]); !key.empty()) {
        if (std::ranges::count(table_.keys, key) > 0)
          refuse_header(text_, fmt::format("has the {} of several atoms; sweep a cell of one", key));
        table_.keys.push_back(key);
        size_columns_.push_back(column);
      }
    }
    table_.file = text_.file;
    table_.has_jones = find_column(text_, jones_name(0, "re")).has_value();
    unit_column_ = find_column(text_, "unit");
    if (table_.has_jones) {
      for (Index entry = 0; entry < 4; ++entry) {
        for (const char* part : {"re", "im"}) answer_columns_.push_back(plain_column(jones_name(entry, part)));
      }
    } else {
      answer_columns_ = {angle_column(text_, column_of(is_reflected_ ? "reflection_phase" : "phase")),
                         plain_column(is_reflected_ ? "reflection" : "transmission")};
    }
  }

  CellTable run(double design_wavelength) && {
    std::map<std::vector<double>, size_t> known;
    std::map<std::pair<size_t, double>, size_t> rows;
    std::vector<double> wanted = problem_.wavelengths;
    wanted.insert(wanted.begin(), design_wavelength);
    const std::optional<size_t> wavelengths = find_column(text_, "wavelength");
    for (size_t row = 0; row < text_.row_count(); ++row) {
      if (!is_chosen(row)) continue;
      const double wavelength = wavelengths ? length_at(row, *wavelengths) : design_wavelength;
      for (const double one : wanted) {
        if (!are_close(one, wavelength)) continue;
        const auto [choice, is_new] = known.try_emplace(sizes_at(row), known.size());
        if (is_new) table_.choices.push_back({choice->first, text_.row_lines[row]});
        const size_t first = rows.try_emplace({choice->second, one}, row).first->second;
        if (first == row) table_.choices[choice->second].jones[one] = jones_at(row);
        refuse_two_answers(first, row);
      }
    }
    std::erase_if(table_.choices, [&](const CellTable::Choice& one) { return !one.jones.contains(design_wavelength); });
    if (table_.choices.empty()) {
      layout_.find("table")->refuse(
          fmt::format("it has no row at the wavelength {:g} {}{}; sweep the cell there, or set layout.wavelength",
                      design_wavelength, problem_.unit, layout_.find("where") ? " that fits layout.where" : ""));
    }
    return std::move(table_);
  }

 private:
  [[nodiscard]] size_t column_of(const std::string& name) const {
    if (const auto column = find_column(text_, name)) return *column;
    refuse_header(text_, fmt::format(R"(has no column "{}"; use the results.csv of a periodic cell{})", name,
                                     is_reflected_ ? "" : R"(, and "side": "reflected" if it transmits nothing)"));
  }

  [[nodiscard]] ScaledColumn plain_column(const std::string& name) const {
    const size_t column = column_of(name);
    if (!text_.columns[column].unit.empty()) refuse_heading(text_, column, "it is a pure number; give it no unit");
    return {column, 1};
  }

  [[nodiscard]] double scale_of_row(size_t row) const {
    const std::string unit(unit_column_ ? text_.cell(row, *unit_column_) : problem_.unit);
    if (unit != "nm" && unit != "um" && unit != "mm" && unit != "m")
      throw InputError(text_.file, fmt::format("line {}", text_.row_lines[row]), quoted_excerpt(unit),
                       "the unit must be nm, um, mm or m");
    return std::pow(10.0, decimal_exponent_of_unit(unit) - decimal_exponent_of_unit(problem_.unit));
  }

  [[nodiscard]] double length_at(size_t row, size_t column) const {
    const double scale =
        text_.columns[column].unit.empty() ? scale_of_row(row) : length_column(text_, column, problem_.unit).scale;
    return without_rounding_noise(text_.number(row, column) * scale);
  }

  [[nodiscard]] std::vector<double> sizes_at(size_t row) const {
    std::vector<double> sizes;
    for (size_t i = 0; i < size_columns_.size(); ++i)
      sizes.push_back(table_.keys[i] == "scale" ? text_.number(row, size_columns_[i])
                                                : length_at(row, size_columns_[i]));
    return sizes;
  }

  [[nodiscard]] std::string jones_name(Index entry, const char* part) const {
    return fmt::format("{}_{}{}_{}", is_reflected_ ? "r" : "t", "xy"[entry / 2], "xy"[entry % 2], part);
  }

  [[nodiscard]] Eigen::Matrix2cd jones_at(size_t row) const {
    const auto value = [&](size_t which) { return answer_columns_[which].at(text_, row); };
    if (table_.has_jones) {
      Eigen::Matrix2cd jones;
      for (Index entry = 0; entry < 4; ++entry) jones(entry / 2, entry % 2) = {value(2 * entry), value(2 * entry + 1)};
      return jones;
    }
    const double phase = value(0), share = value(1);
    if (share < 0 || share > 1.1)
      throw InputError(text_.file, fmt::format("line {}", text_.row_lines[row]), fmt::format("{:g}", share),
                       "a share of the power must be from 0 to 1; give no per cents");
    return std::polar(std::sqrt(share), phase) * Eigen::Matrix2cd::Identity();
  }

  [[nodiscard]] bool is_chosen(size_t row) const {
    const auto where = layout_.find("where");
    return !where || std::ranges::all_of(where->keys(), [&](const std::string& heading) {
      const Entry value = *where->find(heading);
      if (!by_heading_.contains(heading)) {
        Words headings;
        for (const TableColumn& column : text_.columns) headings.push_back(column.heading);
        value.refuse("the table has no such column; " +
                     suggest_near(heading, headings).value_or("use one of its headings"));
      }
      return value.is_text() ? text_.cell(row, by_heading_.at(heading)) == value.text()
                             : are_close(text_.number(row, by_heading_.at(heading)), value.number());
    });
  }

  /// Two polarisations from one direction have the same Jones matrix.
  void refuse_two_answers(size_t first, size_t row) const {
    if ((jones_at(first) - jones_at(row)).norm() < 1e-3) return;
    std::string example = R"("incidence": "x")";
    for (size_t column = text_.columns.size(); column-- > 0;) {
      const std::string_view cell = text_.cell(first, column);
      if (cell != text_.cell(row, column))
        example = fmt::format("{}: {}", quoted_excerpt(text_.columns[column].heading),
                              parse_cell_number(cell) ? std::string(cell) : quoted_excerpt(cell));
    }
    throw InputError(
        text_.file, fmt::format("lines {} and {}", text_.row_lines[first], text_.row_lines[row]), "",
        fmt::format("they give one atom two answers; choose among the rows with layout.where, such as {{{}}}",
                    example));
  }

  TextTable text_;
  const Entry& layout_;
  const Case& problem_;
  bool is_reflected_;
  std::map<std::string, size_t> by_heading_;
  std::vector<size_t> size_columns_;
  std::optional<size_t> unit_column_;
  /// The parts of the Jones matrix, row by row; or else the phase and the share of the power.
  std::vector<ScaledColumn> answer_columns_;
  CellTable table_;
};

}  // namespace

CellTable read_cell_table(const Entry& layout, const Case& problem, double design_wavelength, bool is_reflected) {
  const Entry name = layout.at("table", "the path of the results.csv of a sweep over the periodic cell");
  const auto file = named_file(name, problem.file);
  std::vector<TextTable> tables =
      parse_text_tables(read_text_file(file, limits::table_bytes), file, [](const TableColumn& column) {
        return is_among_words(column.name, {"wavelength", "phase", "reflection_phase"}) || !size_key_of(column).empty();
      });
  if (tables.size() > 1) refuse_header(tables[1], "a second header; keep one table in the file");
  return CellTableReader(std::move(tables.front()), layout, problem, is_reflected).run(design_wavelength);
}

}  // namespace metavie
