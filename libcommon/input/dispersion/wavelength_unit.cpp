#include "input/dispersion/wavelength_unit.hpp"

#include <fmt/format.h>

#include <cmath>

#include "input/dispersion/optical_headings.hpp"
#include "input/text/named_columns.hpp"
#include "platform/errors.hpp"

namespace metavie {
namespace {

bool is_same_length_unit(double a, double b) {
  return std::abs(a / b - 1) < 1e-9;
}

std::string length_unit_name(double micrometres) {
  for (const char* name : {"angstrom", "nm", "um", "mm", "cm", "m"}) {
    if (is_same_length_unit(*micrometres_in_unit(name), micrometres)) return name;
  }
  return fmt::format("{:g} um", micrometres);
}

/// Finds "wavelength in nm", "lambda (nm)", "units: nm" and a lone "nm", but not "a film of 100 nm".
std::optional<double> wavelength_unit_in_remark(std::string_view remark) {
  std::vector<std::string> words = heading_words(remark);
  std::erase_if(words, [](const std::string& word) { return word == "in" || word == "is" || word == "are"; });
  if (words.size() == 1) return micrometres_in_unit(words[0]);
  for (size_t i = 1; i < words.size(); ++i) {
    const std::string& before = words[i - 1];
    const auto unit = micrometres_in_unit(words[i]);
    if (unit && (is_wavelength_name(before) || before == "unit" || before == "units")) return unit;
  }
  return std::nullopt;
}

}  // namespace

WavelengthUnit stated_wavelength_unit(double micrometres, const std::string& source, const std::filesystem::path& file,
                                      const MaterialKeys& keys) {
  const std::string statement = fmt::format("the file is in {} ({})", length_unit_name(micrometres), source);
  if (keys.is_photon_energy || (keys.own_unit && !is_same_length_unit(*keys.own_unit, micrometres))) {
    throw InputError(file, fmt::format(R"({}, but the material's "unit" is {}; remove that key, or correct the file)",
                                       statement, keys.own_unit ? length_unit_name(*keys.own_unit) : "eV"));
  }
  return {micrometres, statement + R"(; check that, and the case's "unit")"};
}

WavelengthUnit table_wavelength_unit(const TextTable& table, size_t column, bool is_export, const MaterialKeys& keys,
                                     std::vector<std::string>& notes) {
  const auto stated = [&](double micrometres, size_t line, std::string_view how) {
    return stated_wavelength_unit(micrometres, fmt::format("line {} {}", line, how), table.file, keys);
  };
  if (const TableColumn& wavelength = table.columns[column]; !wavelength.unit.empty()) {
    if (const auto unit = micrometres_in_unit(wavelength.unit)) return stated(*unit, table.header_line, "says so");
    refuse_heading(table, column, "the unit is not known; use nm, um, mm, cm, m or angstrom");
  }
  for (auto line = table.preamble.rbegin(); line != table.preamble.rend(); ++line) {
    if (const auto unit = wavelength_unit_in_remark(line->text)) return stated(*unit, line->number, "says so");
  }
  for (const TableLine& line : table.asides) {
    if (const auto unit = wavelength_unit_in_remark(line.text)) return stated(*unit, line.number, "says so");
  }
  if (is_export) {
    return stated(1, table.header_line, R"x(is the header of refractiveindex.info's export; "wl (nm)" states nm)x");
  }
  const std::string name = length_unit_name(keys.own_unit.value_or(keys.case_unit));
  if (keys.own_unit) return {*keys.own_unit, fmt::format(R"(check the material's "unit", which is {})", name)};
  notes.push_back(
      fmt::format(R"({}: states no unit, so its wavelengths are taken in the case's, {}; for another, give the )"
                  R"(material a "unit", or "unit": "eV" if they are photon energies)",
                  table.file.string(), name));
  return {keys.case_unit,
          fmt::format(R"(the file states no unit and was read in the case's, {}; give the material a "unit")", name)};
}

}  // namespace metavie
