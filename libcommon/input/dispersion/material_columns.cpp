#include "input/dispersion/material_columns.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <initializer_list>

#include "platform/errors.hpp"

namespace metavie {
namespace {

/// `index` is n only where no other column is, as pandas gives that name to row numbers.
enum class OpticalRole { none, wavelength, energy, other_spectrum, n, index, k, eps1, eps2 };

bool is_among_words(std::string_view word, std::initializer_list<std::string_view> words) {
  return std::ranges::find(words, word) != words.end();
}

/// "Re(eps)", "eps_real" and "ε'" all give "eps1".
std::string optical_constant_key(const TableColumn& column) {
  std::string key, part;
  for (const std::string& word : heading_words(column.name + " " + column.unit)) {
    if (is_among_words(word, {"re", "real"})) {
      part.assign(1, '1');  // Assigning the literal draws a false warning from GCC 12.
    } else if (is_among_words(word, {"im", "imag", "imaginary"})) {
      part = "2";
    } else if (!is_among_words(word, {"part", "of", "relative", "unitless", "dimensionless"})) {
      key += word;
    }
  }
  replace_every(key, "epsilon", "eps");
  replace_every(key, "permittivity", "eps");
  replace_every(key, "indexrefraction", "refractiveindex");
  return key + part;
}

OpticalRole optical_role_of(const TableColumn& column) {
  using enum OpticalRole;
  if (column.unit == "ev" || is_among_words(column.name, {"energy", "photon_energy"})) return energy;
  if (is_wavelength_name(column.name) || (column.name.empty() && micrometres_in_unit(column.unit))) return wavelength;
  if (is_among_words(column.name, {"frequency", "freq", "omega", "wavenumber"})) return other_spectrum;
  const std::string key = optical_constant_key(column);
  if (key == "index") return index;
  if (is_among_words(key, {"n", "n1", "nr", "index1", "refractiveindex", "refractiveindexn", "refractiveindex1"}))
    return n;
  // "n2" alone is the nonlinear index, or that of a second medium.
  if (key == "n2") return column.heading.find('2') == std::string::npos ? k : none;
  if (is_among_words(key, {"k", "kappa", "ni", "index2", "refractiveindex2", "extinction", "extinctioncoefficient",
                           "extinctioncoefficientk"})) {
    return k;
  }
  if (is_among_words(key, {"eps1", "e1", "epsr"})) return eps1;
  return is_among_words(key, {"eps2", "e2", "epsi"}) ? eps2 : none;
}

[[noreturn]] void refuse_material_header(const TextTable& table, const std::string& mend) {
  std::vector<std::string> headings;
  for (const TableColumn& column : table.columns) headings.push_back(column.heading);
  throw InputError(table.file, fmt::format("line {}", table.header_line),
                   quoted_excerpt(fmt::format("{}", fmt::join(headings, ", "))), mend);
}

std::optional<size_t> column_in_role(const TextTable& table, OpticalRole role) {
  std::optional<size_t> found;
  for (size_t i = 0; i < table.columns.size(); ++i) {
    if (optical_role_of(table.columns[i]) != role) continue;
    if (found) {
      refuse_material_header(table,
                             fmt::format("columns {} and {} hold the same quantity; keep one", *found + 1, i + 1));
    }
    found = i;
  }
  return found;
}

void find_spectrum_column(const TextTable& table, MaterialColumns& columns) {
  const auto wavelength = column_in_role(table, OpticalRole::wavelength);
  const auto spectrum = wavelength ? wavelength : column_in_role(table, OpticalRole::energy);
  if (!spectrum || (!wavelength && table.columns[*spectrum].unit != "ev")) {
    refuse_material_header(table, R"x(names neither a wavelength nor an energy in eV; give a column such as )x"
                                  R"x("wavelength (nm)" or "energy (eV)")x");
  }
  columns.spectrum = *spectrum;
  columns.is_photon_energy = !wavelength;
}

void find_constant_columns(const TextTable& table, MaterialColumns& columns) {
  columns.real_part = column_in_role(table, OpticalRole::n);
  columns.imaginary_part = column_in_role(table, OpticalRole::k);
  if (columns.real_part) return;
  const auto eps1 = column_in_role(table, OpticalRole::eps1), eps2 = column_in_role(table, OpticalRole::eps2);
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

/// To ignore such a column in a table without k would make the material lossless.
bool may_describe_loss(const TableColumn& column) {
  const auto is_loss = [](const std::string& word) {
    return is_among_words(word, {"k", "k1", "k2", "ko", "ke", "kappa", "im", "alpha", "loss", "eps2", "e2"}) ||
           word.starts_with("imag") || word.starts_with("extin") || word.starts_with("absor");
  };
  return std::ranges::any_of(heading_words(column.heading), is_loss);
}

void note_unused_columns(const TextTable& table, const MaterialColumns& columns, std::vector<std::string>& notes) {
  std::vector<std::string> unused;
  for (size_t i = 0; i < table.columns.size(); ++i) {
    const TableColumn& column = table.columns[i];
    const bool is_row_number = i == 0 && column.heading.empty();
    if (i == columns.spectrum || i == columns.real_part || i == columns.imaginary_part || is_row_number) continue;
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

void refuse_remarks_on_other_quantities(const TextTable& table) {
  const auto is_other = [](const std::string& word) {
    return is_among_words(word, {"ev", "mev", "energy", "frequency", "freq", "omega", "hz", "ghz", "thz", "wavenumber",
                                 "permittivity", "dielectric", "e1", "e2", "e1e2", "alpha"}) ||
           word.starts_with("eps");
  };
  for (const TableLine& line : table.preamble) {
    if (std::ranges::none_of(heading_words(line.text), is_other)) continue;
    throw InputError(table.file, fmt::format("line {}", line.number), quoted_excerpt(trim_blanks(line.text)),
                     R"x(the columns may not be wavelength, n and k; put a header above the rows, such as )x"
                     R"x("wavelength (nm), n, k" or "energy (eV), eps1, eps2")x");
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

bool is_wavelength_name(std::string_view name) {
  return is_among_words(name, {"wl", "wvl", "lam", "lambda", "lambda0", "lambda_0", "wavelength", "wavelengths",
                               "wave_length", "vacuum_wavelength", "wavelength_lambda"});
}

bool is_material_column(const TableColumn& column) {
  return optical_role_of(column) != OpticalRole::none;
}

MaterialColumns find_material_columns(const TextTable& table, std::vector<std::string>& notes) {
  MaterialColumns columns;
  if (table.header_line != 0) {
    find_spectrum_column(table, columns);
    find_constant_columns(table, columns);
  } else {
    refuse_remarks_on_other_quantities(table);
    refuse_commas_of_two_meanings(table);
    columns.real_part = 1;
    if (table.columns.size() > 2) columns.imaginary_part = 2;
    if (!table.preamble.empty()) {
      notes.push_back(fmt::format("{}: no line is a header, so the columns are read as wavelength, n{}",
                                  table.file.string(), columns.imaginary_part ? ", k" : ""));
    }
  }
  note_unused_columns(table, columns, notes);
  return columns;
}

}  // namespace metavie
