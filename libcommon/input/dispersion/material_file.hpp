#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "input/dispersion/dispersion.hpp"
#include "input/dispersion/material_keys.hpp"

namespace metavie {

/// Reads a YAML file of refractiveindex.info, its CSV export, an ellipsometer's file or a plain table, told apart by
/// content; see docs/material-files.md. Appends to `notes` what it assumed or left out. Throws InputError.
[[nodiscard]] Dispersion read_material_file(const std::filesystem::path& path, const MaterialKeys& keys,
                                            std::vector<std::string>& notes);

}  // namespace metavie
