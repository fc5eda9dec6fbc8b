#pragma once

#include "artifacts/command_line.hpp"
#include "input/case.hpp"

namespace metavie {

struct LayoutMask {
  std::string bytes;
  std::string summary;  ///< For the user.
};

/// As GDSII, with a cell for each distinct atom, and a layer for each material, height and z.
[[nodiscard]] LayoutMask layout_mask(const Case& problem, const ExportRequest& request);

}  // namespace metavie
