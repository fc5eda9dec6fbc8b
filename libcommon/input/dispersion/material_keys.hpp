#pragma once

#include <optional>
#include <string>
#include <vector>

namespace metavie {

/// What the case says of a material's file. Units are in micrometres.
struct MaterialKeys {
  double case_unit = 1;
  std::optional<double> own_unit{};
  bool is_photon_energy = false;       ///< Its "unit" is eV.
  std::vector<std::string> columns{};  ///< Headings in place of the file's own.
  std::optional<double> missing_k{};
  bool has_gain = false;
};

}  // namespace metavie
