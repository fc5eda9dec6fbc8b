#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "input/dispersion/material_keys.hpp"
#include "input/text/table.hpp"

/// Tells what each column of a material's table holds.
namespace metavie {

enum class SpectralAxis { wavelength, electronvolts, per_centimetre };

/// Which columns of a table hold what. At least one of the two parts is there, and both are for permittivity.
struct MaterialColumns {
  size_t spectrum = 0;
  std::optional<size_t> real_part{};
  std::optional<size_t> imaginary_part{};
  SpectralAxis axis = SpectralAxis::wavelength;
  bool is_permittivity = false;  ///< The parts are those of the relative permittivity, and not n and k.
};

/// By their headings, which the `keys` may replace, or as wavelength, n, k if there are none. Notes the columns left
/// over. Throws InputError if one is missing or doubled, or if there are signs that the table holds something else.
[[nodiscard]] MaterialColumns find_material_columns(TextTable& table, const MaterialKeys& keys,
                                                    std::vector<std::string>& notes);

}  // namespace metavie
