#pragma once

#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

#include "input/dispersion/dispersion.hpp"
#include "input/dispersion/wavelength_unit.hpp"

/// Reads the YAML files of the refractiveindex.info database.
namespace metavie {

/// Whether the text is meant as a file of the refractiveindex.info database, be it damaged or only a part of one.
[[nodiscard]] bool is_database_yaml(std::string_view text);

/// Reads the entries under DATA, and nothing else.
[[nodiscard]] OpticalData parse_database_yaml(std::string text, const std::filesystem::path& file,
                                              const MaterialKeys& keys, std::vector<std::string>& notes);

}  // namespace metavie
