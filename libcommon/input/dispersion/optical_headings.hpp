#pragma once

#include <string>
#include <string_view>

#include "input/text/heading.hpp"

/// Tells what one heading of a material's table names.
namespace metavie {

/// `index` is n only where no other column is, as pandas gives that name to row numbers.
enum class OpticalRole { none, wavelength, energy, wavenumber, other_spectrum, n, index, k, eps1, eps2 };

struct OpticalHeading {
  OpticalRole role = OpticalRole::none;
  std::string label{};  ///< What it says beside its role: "tio2" of "n (TiO2)".
};

[[nodiscard]] OpticalHeading read_optical_heading(const TableColumn& column);

[[nodiscard]] inline bool is_material_column(const TableColumn& column) {
  return read_optical_heading(column).role != OpticalRole::none;
}

[[nodiscard]] bool is_wavelength_name(std::string_view name);

}  // namespace metavie
