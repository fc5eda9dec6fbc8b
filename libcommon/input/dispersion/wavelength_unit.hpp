#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "input/dispersion/material_keys.hpp"
#include "input/text/table.hpp"

/// Settles the unit of a material file's wavelengths.
namespace metavie {

struct WavelengthUnit {
  double micrometres = 1;
  std::string mend;  ///< What to do if this seems to be the wrong unit.
};

/// The unit that a file states, where `source` says how. Throws InputError if the material gives another.
[[nodiscard]] WavelengthUnit stated_wavelength_unit(double micrometres, const std::string& source,
                                                    const std::filesystem::path& file, const MaterialKeys& keys);

/// The unit of a table's wavelengths: that of their heading, else of a remark such as "wavelength in nm", else
/// micrometres if `is_export`, else the material's, else, with a note, the case's.
[[nodiscard]] WavelengthUnit table_wavelength_unit(const TextTable& table, size_t column, bool is_export,
                                                   const MaterialKeys& keys, std::vector<std::string>& notes);

}  // namespace metavie
