#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "input/dispersion/dispersion.hpp"
#include "input/dispersion/wavelength_unit.hpp"

namespace metavie {

/// One table of n and perhaps k, or a block of each as refractiveindex.info exports them.
[[nodiscard]] OpticalData parse_material_table(std::string text, const std::filesystem::path& file,
                                               const MaterialKeys& keys, std::vector<std::string>& notes);

}  // namespace metavie
