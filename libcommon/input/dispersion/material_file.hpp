#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "input/dispersion/dispersion.hpp"

namespace metavie {

/// Reads a YAML file of refractiveindex.info, its CSV export, or a plain table, told apart by content; see
/// docs/material-files.md. Wavelengths are in the unit that the file states, else in the material's
/// (`micrometres_per_unit`), else in the case's. Appends to `notes` what it assumed or left out. Throws InputError.
[[nodiscard]] Dispersion read_material_file(const std::filesystem::path& path,
                                            std::optional<double> micrometres_per_unit,
                                            double case_micrometres_per_unit, std::vector<std::string>& notes);

}  // namespace metavie
