#include "input/dispersion/material_table.hpp"

#include <fmt/format.h>

#include <complex>

#include "input/dispersion/material_columns.hpp"
#include "input/dispersion/optical_headings.hpp"
#include "input/text/named_columns.hpp"
#include "input/text/thousands.hpp"
#include "platform/errors.hpp"

namespace metavie {
namespace {

struct TabulatedIndex {
  std::vector<OpticalSample> n, k;
  std::optional<WavelengthUnit> unit;  ///< Of the last block that has wavelengths.
  bool has_headings = true;  ///< Without them, a negative n tells of a permittivity, and puts all rows in doubt.
};

/// In micrometres.
double wavelength_in_row(const TextTable& table, size_t row, const MaterialColumns& columns,
                         const TabulatedIndex& index) {
  constexpr double hc = 6.62607015e-34 * 299792458 / 1.602176634e-19 * 1e6;  // In eV um, from the SI's exact values.
  const double value = table.number(row, columns.spectrum);
  if (columns.axis == SpectralAxis::wavelength) return value * index.unit->micrometres;
  const bool is_energy = columns.axis == SpectralAxis::electronvolts;
  if (value > 0) return (is_energy ? hc : 1e4) / value;
  throw InputError(table.file, fmt::format("line {}, {}", table.row_lines[row], is_energy ? "energy" : "wavenumber"),
                   quoted_excerpt(table.cell(row, columns.spectrum)), "must be greater than 0");
}

void choose_block_unit(const TextTable& table, const MaterialColumns& columns, const MaterialKeys& keys,
                       TabulatedIndex& index, std::vector<std::string>& notes) {
  if (columns.axis != SpectralAxis::wavelength) {
    const bool is_energy = columns.axis == SpectralAxis::electronvolts;
    if (!keys.own_unit && (is_energy || !keys.is_photon_energy)) return;
    throw InputError(table.file,
                     fmt::format(R"(the table is in {}, but the material has another "unit"; remove that key)",
                                 is_energy ? "eV" : "1/cm"));
  }
  if (keys.is_photon_energy)
    throw InputError(table.file,
                     R"(its column is headed as a wavelength, but the material's "unit" is eV; remove that key)");
  const TableColumn& wavelength = table.columns[columns.spectrum];
  if (index.unit && wavelength.unit.empty()) return;  // A second block goes by the first.
  const bool is_export = wavelength.name == "wl" && !(columns.real_part && columns.imaginary_part);
  index.unit = table_wavelength_unit(table, columns.spectrum, is_export, keys, notes);
}

void append_index_block(TextTable& table, const MaterialKeys& keys, TabulatedIndex& index,
                        std::vector<std::string>& notes) {
  const MaterialColumns columns = find_material_columns(table, keys, notes);
  index.has_headings &= table.header_line != 0 || !keys.columns.empty();
  const bool repeats_n = columns.real_part && !index.n.empty();
  if (repeats_n || (columns.imaginary_part && !index.k.empty())) {
    refuse_header(
        table, fmt::format("starts a second table of {}, after that from line {}; keep one, and start a remark with #",
                           repeats_n ? 'n' : 'k', (repeats_n ? index.n : index.k).front().line));
  }
  choose_block_unit(table, columns, keys, index, notes);
  if (const auto doubt = check_thousands_marks(table, std::span(&columns.spectrum, 1))) {
    notes.push_back(fmt::format("{}: {}", table.file.string(), *doubt));
  }
  for (size_t row = 0; row < table.row_count(); ++row) {
    const double wavelength = wavelength_in_row(table, row, columns, index);
    const auto part = [&](std::optional<size_t> column) { return column ? table.number(row, *column) : 0; };
    // Adding 0 turns -0 into 0, which keeps a lossless metal off the gain side of the root's branch cut.
    std::complex<double> value{part(columns.real_part), part(columns.imaginary_part) + 0.0};
    if (columns.is_permittivity) value = std::sqrt(value);
    if (columns.real_part) index.n.push_back({wavelength, value.real(), table.row_lines[row]});
    if (columns.imaginary_part) index.k.push_back({wavelength, value.imag(), table.row_lines[row]});
  }
}

}  // namespace

OpticalData parse_material_table(std::string text, const std::filesystem::path& file, const MaterialKeys& keys,
                                 std::vector<std::string>& notes) {
  TabulatedIndex index;
  for (TextTable& table : parse_text_tables(std::move(text), file, is_material_column)) {
    append_index_block(table, keys, index, notes);
  }
  if (index.n.empty()) throw InputError(file, R"(gives k but no n; add a column or a block headed "n")");
  OpticalData data{file, interpolated_curve(std::move(index.n), "n", index.has_headings, file, notes), std::nullopt,
                   index.unit ? index.unit->mend : R"(the file is in eV or 1/cm; check that, and the case's "unit")"};
  if (!index.k.empty()) data.k = interpolated_curve(std::move(index.k), "k", index.has_headings, file, notes);
  return data;
}

}  // namespace metavie
