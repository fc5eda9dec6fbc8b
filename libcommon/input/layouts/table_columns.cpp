#include "input/layouts/table_columns.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "input/layouts/layout_headings.hpp"
#include "input/limits.hpp"
#include "platform/errors.hpp"

namespace metavie {
namespace {

/// Names that cannot stand for geometry or material.
bool is_remark_column(const TableColumn& column) {
  static const Words names{"id",       "no",   "number", "name",         "label",     "comment",
                           "comments", "note", "notes",  "remark",       "remarks",   "row",
                           "column",   "col",  "phase",  "target_phase", "amplitude", "transmission"};
  return std::ranges::count(names, column.name) > 0;
}

/// As pandas, R and spreadsheets write them. An "index" with fractions is more likely a refractive index.
bool holds_row_numbers(const TextTable& table, size_t column) {
  const TableColumn& head = table.columns[column];
  const bool is_unnamed = head.name.empty() && head.unit.empty();
  if (!(is_unnamed && column == 0) && head.name != "index" && head.name != "unnamed_0") return false;
  for (size_t row = 0; row < table.row_count(); ++row) {
    if (table.cell(row, column).find_first_not_of("0123456789") != std::string_view::npos) return false;
  }
  return table.row_count() == 1 || table.cell(0, column) != table.cell(1, column);
}

bool is_blank_column(const TextTable& table, size_t column) {
  for (size_t row = 0; row < table.row_count(); ++row) {
    if (!table.cell(row, column).empty()) return false;
  }
  return table.columns[column].heading.empty();
}

class ColumnFinder {
 public:
  ColumnFinder(TextTable& table, const std::optional<Entry>& names, std::vector<std::string>& notes)
      : table_(table), names_(names), notes_(notes) {}

  LayoutColumns find() {
    if (names_) {
      take_names();
    } else if (table_.header_line != 0) {
      take_header();
    } else {
      take_bare_positions();
    }
    check_together();
    return columns_;
  }

 private:
  [[noreturn]] void refuse(const std::string& mend) const {
    if (names_) names_->refuse(mend);
    std::vector<std::string> headings;
    for (const TableColumn& column : table_.columns) headings.push_back(column.heading);
    throw InputError(table_.file, table_.is_array ? "names" : fmt::format("line {}", table_.header_line),
                     quoted_excerpt(fmt::format("{}", fmt::join(headings, ", "))), mend);
  }

  void note(const std::string& text) { notes_.push_back(fmt::format("{}: {}", table_.file.filename().string(), text)); }

  [[nodiscard]] std::string heading_of(Quantity quantity) const {
    return quoted_excerpt(table_.columns[columns_.at(quantity)].heading);
  }

  void assign(Quantity quantity, size_t column) {
    if (columns_.try_emplace(quantity, column).second) return;
    refuse(fmt::format("the columns {} and {} give the same quantity; keep one", heading_of(quantity),
                       quoted_excerpt(table_.columns[column].heading)));
  }

  void take_names() {
    const std::vector<Entry> names = names_->items(2, limits::table_columns);
    if (names.size() != table_.columns.size()) {
      refuse(fmt::format(R"(names {} columns, but {} of {} has {}; name each, with "skip" for those to leave out)",
                         names.size(), table_.place(0), table_.file.string(), table_.columns.size()));
    }
    for (size_t i = 0; i < names.size(); ++i) {
      TableColumn column = parse_heading(names[i].text());
      if (column.name == "skip" || column.heading.empty() || column.heading == "-" || column.heading == "_") continue;
      const auto quantity = quantity_named(column.name);
      if (!quantity)
        names[i].refuse(fmt::format(R"(unknown column ("skip" leaves one out); {})", suggest_quantity(column.name)));
      const TableColumn& written = table_.columns[i];
      if (!written.heading.empty() && quantity_named(written.name) != quantity) {
        note(fmt::format("the column {} is read as {}, as layout.columns says", quoted_excerpt(written.heading),
                         column.name));
      }
      if (column.unit.empty()) column.unit = written.unit;
      table_.columns[i] = column;
      assign(*quantity, i);
    }
  }

  void take_header() {
    for (size_t i = 0; i < table_.columns.size(); ++i) {
      const TableColumn& column = table_.columns[i];
      if (const auto quantity = quantity_named(column.name)) {
        assign(*quantity, i);
      } else if (is_remark_column(column) || (column.name == "index" && holds_row_numbers(table_, i))) {
        note(fmt::format("the column {} is ignored", quoted_excerpt(column.heading)));
      } else if (!holds_row_numbers(table_, i) && !is_blank_column(table_, i)) {
        refuse(fmt::format(
            R"(column {}, {}, is unknown; rename it, or name all columns in layout.columns, with "skip" for those to leave out; {})",
            i + 1, quoted_excerpt(column.heading), suggest_quantity(column.name)));
      }
    }
  }

  /// A third number could be z, a radius or an angle, and some programs write the radius first.
  void take_bare_positions() {
    if (table_.columns.size() != 2) {
      throw InputError(
          table_.file, table_.place(0), "",
          fmt::format(
              R"(has {} columns, and no header that names x and y; add one, or name them in the layout, such as "columns": ["x", "y", "radius"])",
              table_.columns.size()));
    }
    table_.columns = {parse_heading("x"), parse_heading("y")};
    columns_ = {{Quantity::x, 0}, {Quantity::y, 1}};
    note("there is no header, so the two columns are read as x and y");
  }

  void check_together() {
    using enum Quantity;
    for (const Quantity axis : {x, y}) {
      if (columns_.contains(axis)) continue;
      refuse(fmt::format(R"(there is no column "{}"; give both x and y)", key_of(axis)));
    }
    for (const auto& [one, other] :
         {std::pair{radius, diameter}, {inner_radius, inner_diameter}, {side, size_x}, {side, size_y}, {material, n}}) {
      if (!columns_.contains(one) || !columns_.contains(other)) continue;
      refuse(fmt::format(
          R"(the columns {} and {} give the same quantity; keep one, or "skip" the other in layout.columns)",
          heading_of(one), heading_of(other)));
    }
    if (columns_.contains(k) && !columns_.contains(n)) refuse(R"(there is a column "k" but no "n"; add it)");
    if (!columns_.contains(size_y) || table_.columns[columns_[size_y]].name.ends_with('y')) return;
    if (!columns_.contains(size_x)) {
      refuse(R"(a width without a length is ambiguous; name it "size_x", "size_y", or "side" for a square)");
    }
    note(fmt::format("{} is read along a box's own x, and {} along its y", heading_of(size_x), heading_of(size_y)));
  }

  TextTable& table_;
  const std::optional<Entry>& names_;
  std::vector<std::string>& notes_;
  LayoutColumns columns_;
};

}  // namespace

LayoutColumns find_layout_columns(TextTable& table, const std::optional<Entry>& names,
                                  std::vector<std::string>& notes) {
  return ColumnFinder(table, names, notes).find();
}

}  // namespace metavie
