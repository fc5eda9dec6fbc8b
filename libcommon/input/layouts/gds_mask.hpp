#pragma once

#include "input/layouts/gds_layers.hpp"
#include "input/layouts/gds_pieces.hpp"

namespace metavie {

/// What a GDSII layout takes from its file: one piece for each atom.
struct GdsMask {
  GdsLibrary library;
  double grid = 0;  ///< A step, in the case's unit.
  size_t top = 0;
  std::vector<GdsLayer> layers{};  ///< The case's, and then the stacks of them.
  std::vector<GdsPiece> pieces{};
  std::vector<std::string> notes{};  ///< On all that was left out or joined.
};

/// `unit` is the case's, and `wavelength` its longest. Throws InputError if no piece is left.
[[nodiscard]] GdsMask read_gds_mask(const Entry& layout, const std::filesystem::path& case_file,
                                    const std::string& unit, double wavelength);

}  // namespace metavie
