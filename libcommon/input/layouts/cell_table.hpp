#pragma once

#include "input/case.hpp"
#include "input/entry.hpp"

/// Reads the results.csv of a sweep over a periodic cell, or a table like it: docs/design.md.
namespace metavie {

struct CellTable {
  struct Choice {
    std::vector<double> sizes;  ///< In the case's unit, for each of the `keys`.
    size_t line = 0;
    std::map<double, Eigen::Matrix2cd>
        jones{};  ///< At each of the case's wavelengths that it has, and at the design's.
  };

  std::filesystem::path file;
  std::vector<std::string> keys;  ///< Of an atom, such as "radius" or "size.0".
  std::vector<Choice> choices;    ///< Those that have the design's wavelength.
  bool has_jones = false;         ///< Otherwise each matrix is a multiple of the identity.
};

/// From the layout's "table" and "where".
[[nodiscard]] CellTable read_cell_table(const Entry& layout, const Case& problem, double design_wavelength,
                                        bool is_reflected);

}  // namespace metavie
