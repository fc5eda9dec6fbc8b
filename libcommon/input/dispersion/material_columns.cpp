#include "input/dispersion/material_columns.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <set>

#include "input/dispersion/optical_headings.hpp"
#include "platform/errors.hpp"

namespace metavie {
namespace {

[[noreturn]] void refuse_material_header(const TextTable& table, const std::string& mend) {
  std::vector<std::string> headings;
  for (const TableColumn& column : table.columns) headings.push_back(column.heading);
  throw InputError(table.file,
                   table.header_line != 0 ? fmt::format("line {}", table.header_line) : R"(the material's "columns")",
                   quoted_excerpt(fmt::format("{}", fmt::join(headings, ", "))), mend);
}

std::optional<size_t> column_in_role(const TextTable& table, OpticalRole role, const std::string& label = "") {
  std::optional<size_t> found;
  for (size_t i = 0; i < table.columns.size(); ++i) {
    const OpticalHeading heading = read_optical_heading(table.columns[i]);
    if (heading.role != role || heading.label != label) continue;
    if (found) {
      refuse_material_header(table,
                             fmt::format("columns {} and {} hold the same quantity; keep one", *found + 1, i + 1));
    }
    found = i;
  }
  return found;
}

void find_spectrum_column(const TextTable& table, const MaterialKeys& keys, MaterialColumns& columns) {
  const auto wavelength = column_in_role(table, OpticalRole::wavelength);
  std::optional<size_t> energy;
  if (!wavelength) energy = column_in_role(table, OpticalRole::energy);
  const auto wavenumber = column_in_role(table, OpticalRole::wavenumber);
  if (energy &&
      (table.columns[*energy].unit == "ev" || (table.columns[*energy].unit.empty() && keys.is_photon_energy))) {
    columns = {.spectrum = *energy, .axis = SpectralAxis::electronvolts};
  } else if (wavelength) {
    columns = {.spectrum = *wavelength};
  } else if (wavenumber) {
    columns = {.spectrum = *wavenumber, .axis = SpectralAxis::per_centimetre};
  } else {
    refuse_material_header(table, R"x(names neither a wavelength nor an energy in eV; head a column such as )x"
                                  R"x("wavelength (nm)" or "energy (eV)", here or in the material's "columns")x");
  }
}

/// None if a plain heading names a real part. Otherwise the headings may all carry one, such as a layer's name.
std::string label_of_constants(const TextTable& table) {
  std::set<std::string> labels, of_loss;
  for (const TableColumn& column : table.columns) {
    const OpticalHeading heading = read_optical_heading(column);
    if (heading.role == OpticalRole::n || heading.role == OpticalRole::eps1) labels.insert(heading.label);
    if (heading.role == OpticalRole::k) of_loss.insert(heading.label);
  }
  if (labels.empty()) labels = of_loss;
  if (labels.empty() || labels.contains("")) return "";
  if (labels.size() == 1) return *labels.begin();
  refuse_material_header(table, R"(holds several materials or axes; choose one with the material's "columns", such as )"
                                R"(["wavelength", "n", "k", "skip", "skip"])");
}

void find_constant_columns(const TextTable& table, MaterialColumns& columns) {
  const std::string label = label_of_constants(table);
  const auto column_of = [&](OpticalRole role) {
    const auto own = column_in_role(table, role, label);
    return own ? own : column_in_role(table, role);
  };
  columns.real_part = column_of(OpticalRole::n);
  columns.imaginary_part = column_of(OpticalRole::k);
  if (columns.real_part) return;
  const auto eps1 = column_of(OpticalRole::eps1), eps2 = column_of(OpticalRole::eps2);
  if (eps1 && eps2) {
    columns.real_part = eps1;
    columns.imaginary_part = eps2;
    columns.is_permittivity = true;
    return;
  }
  const auto index = column_in_role(table, OpticalRole::index);
  if (index > columns.spectrum) columns.real_part = index;
  if (eps1 || eps2 || (!columns.real_part && !columns.imaginary_part)) {
    refuse_material_header(table,
                           R"(name the columns "n" and, for loss, "k"; or both "eps1" and "eps2" for permittivity)");
  }
}

/// A heading's own unit stays, unless the name has one.
void rename_material_columns(TextTable& table, const std::vector<std::string>& names) {
  if (names.size() != table.columns.size()) {
    throw InputError(table.file, fmt::format("line {}", table.row_lines[0]), "",
                     fmt::format(R"(has {} columns, but the material's "columns" names {}; name each, with "skip" for )"
                                 "those to leave out",
                                 table.columns.size(), names.size()));
  }
  for (size_t i = 0; i < names.size(); ++i) {
    TableColumn named = parse_heading(names[i]);
    if (named.unit.empty() && named.name != "skip") named.unit = table.columns[i].unit;
    table.columns[i] = named;
    if (named.name != "skip" && !is_material_column(named))
      refuse_material_header(table,
                             fmt::format(R"({} in the material's "columns" is unknown; use "wavelength", "energy", )"
                                         R"("n", "k", "eps1", "eps2" or "skip")",
                                         quoted_excerpt(names[i])));
  }
}

/// To ignore such a column in a table without k would make the material lossless.
bool may_describe_loss(const TableColumn& column) {
  const auto is_loss = [](const std::string& word) {
    return is_among_words(word, {"k", "k1", "k2", "ko", "ke", "kappa", "im", "alpha", "loss", "eps2", "e2"}) ||
           word.starts_with("imag") || word.starts_with("extin") || word.starts_with("absor");
  };
  const OpticalRole role = read_optical_heading(column).role;
  return role == OpticalRole::k || role == OpticalRole::eps2 ||
         std::ranges::any_of(heading_words(column.heading), is_loss);
}

void note_unused_columns(const TextTable& table, const MaterialColumns& columns, std::vector<std::string>& notes) {
  std::vector<std::string> unused;
  for (size_t i = 0; i < table.columns.size(); ++i) {
    const TableColumn& column = table.columns[i];
    const bool is_left_out = (i == 0 && column.heading.empty()) || column.name == "skip";
    if (i == columns.spectrum || i == columns.real_part || i == columns.imaginary_part || is_left_out) continue;
    if (!columns.imaginary_part && may_describe_loss(column)) {
      refuse_material_header(table, fmt::format(R"(column {} seems to give loss; name it "k" if it is the imaginary )"
                                                "part of the index, or else convert or remove it",
                                                i + 1));
    }
    unused.push_back(column.heading.empty() ? fmt::format("column {}", i + 1) : quoted_excerpt(column.heading));
  }
  if (unused.empty()) return;
  notes.push_back(fmt::format("{}: {} {} ignored{}", table.file.string(), fmt::join(unused, ", "),
                              unused.size() == 1 ? "is" : "are",
                              columns.imaginary_part ? "" : ", and none is read as k"));
}

void refuse_remarks_on_other_quantities(const TextTable& table, const MaterialKeys& keys) {
  const auto is_other = [&](const std::string& word) {
    if (keys.is_photon_energy && (word == "ev" || word == "energy")) return false;
    return is_among_words(word, {"ev", "mev", "energy", "frequency", "freq", "omega", "hz", "ghz", "thz", "wavenumber",
                                 "permittivity", "dielectric", "e1", "e2", "e1e2", "alpha"}) ||
           word.starts_with("eps");
  };
  for (const TableLine& line : table.preamble) {
    if (std::ranges::none_of(heading_words(line.text), is_other)) continue;
    throw InputError(table.file, fmt::format("line {}", line.number), quoted_excerpt(trim_blanks(line.text)),
                     R"x(the columns may not be wavelength, n and k; put a header above the rows, such as )x"
                     R"x("wavelength (nm), n, k" or "energy (eV), eps1, eps2", or give the material "columns")x");
  }
}

/// "500,1,45" is more likely 500 and 1.45 than n = 1 and k = 45.
void refuse_commas_of_two_meanings(const TextTable& table) {
  const auto has_mark = [](std::string_view cell) { return cell.find_first_of(".,") != std::string_view::npos; };
  if (table.separator != Separator::comma || table.columns.size() < 3 || std::ranges::any_of(table.cells, has_mark))
    return;
  for (size_t row = 0; row < table.row_count(); ++row) {
    if (table.columns.size() == 3 && table.cell(row, 2) == "0") continue;
    throw InputError(table.file, fmt::format("line {}", table.row_lines[row]), "",
                     "no number has a decimal point, so some commas may be decimal commas; separate the columns by "
                     "semicolons, or name them in a header");
  }
}

}  // namespace

MaterialColumns find_material_columns(TextTable& table, const MaterialKeys& keys, std::vector<std::string>& notes) {
  MaterialColumns columns;
  if (!keys.columns.empty()) rename_material_columns(table, keys.columns);
  if (table.header_line != 0 || !keys.columns.empty()) {
    find_spectrum_column(table, keys, columns);
    find_constant_columns(table, columns);
  } else {
    refuse_remarks_on_other_quantities(table, keys);
    refuse_commas_of_two_meanings(table);
    columns.axis = keys.is_photon_energy ? SpectralAxis::electronvolts : SpectralAxis::wavelength;
    columns.real_part = 1;
    if (table.columns.size() > 2) columns.imaginary_part = 2;
    if (!table.preamble.empty()) {
      notes.push_back(fmt::format("{}: no line is a header, so the columns are read as {}, n{}", table.file.string(),
                                  keys.is_photon_energy ? "energy" : "wavelength",
                                  columns.imaginary_part ? ", k" : ""));
    }
  }
  note_unused_columns(table, columns, notes);
  return columns;
}

}  // namespace metavie
